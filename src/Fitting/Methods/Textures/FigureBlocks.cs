using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.Texture;

namespace Starfit.Fitting.Methods.Textures;

/// <summary>Pole figures whose points are in blocks, one for each.</summary>
internal sealed record FigureBlocks(IReadOnlyList<Reflection[]> Reflections, IReadOnlyList<BlockRef<FigurePoints>> Blocks)
{
    public static FigureBlocks Store(PoleFigure[] figures, Func<byte[], BlockId> store) => new(
        [.. figures.Select(figure => figure.Reflections)],
        [.. figures.Select(figure => store.Add(new FigurePoints(figure.Polar, figure.Azimuth, figure.Values).ToBlock()))]);

    public PoleFigure[] Load(IUnitContext context) => [.. Reflections.Zip(
        Blocks.Select(context.Decode),
        (reflections, points) => new PoleFigure(reflections, points.Polar, points.Azimuth, points.Values))];
}

/// <summary>The points of one figure. Queued jobs keep these blocks, so the layout is a stored format.</summary>
internal sealed record FigurePoints(double[] Polar, double[] Azimuth, double[] Values) : IBlockContent<FigurePoints>
{
    public static FigurePoints Decode(BlockReader reader) =>
        new(reader.Next<double>().ToArray(), reader.Next<double>().ToArray(), reader.Next<double>().ToArray());

    public BlockWriter Encode(BlockWriter writer) => writer.Add(Polar).Add(Azimuth).Add(Values);
}
