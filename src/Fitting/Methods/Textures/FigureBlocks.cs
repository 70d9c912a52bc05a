using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.Texture;

namespace Starfit.Fitting.Methods.Textures;

/// <summary>Pole figures whose points are in blocks, one for each.</summary>
internal sealed record FigureBlocks(IReadOnlyList<Reflection[]> Reflections, IReadOnlyList<BlockId> Blocks)
{
    public static FigureBlocks Store(PoleFigure[] figures, Func<byte[], BlockId> store) =>
        new([.. figures.Select(figure => figure.Reflections)], [.. figures.Select(Encode).Select(store)]);

    public PoleFigure[] Load(IUnitContext context) => [.. Reflections.Zip(Blocks.Select(context.Read), Decode)];

    private static byte[] Encode(PoleFigure figure) =>
        new BlockWriter().Add(figure.Polar).Add(figure.Azimuth).Add(figure.Values).ToBlock();

    private static PoleFigure Decode(Reflection[] reflections, byte[] block)
    {
        var reader = new BlockReader(block);
        return new PoleFigure(
            reflections, reader.Next<double>().ToArray(), reader.Next<double>().ToArray(), reader.Next<double>().ToArray());
    }
}
