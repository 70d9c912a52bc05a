using System.Text.Json.Nodes;
using Starfit.Formats.Models;
using Starfit.Formats.Plots;
using Starfit.Numerics.Texture;
using static System.FormattableString;

namespace Starfit.Cli.Commands;

/// <summary>What <c>odf --plot</c> shows: pole figures, and then the density's sections.</summary>
internal static class OdfPicture
{
    public static void Write(Stream stream, byte[] model, string inputs, PoleFigure[] measured, JsonObject report)
    {
        OrientationDensity density = TextureModel.Read(ModelFile.Read(model, "The model"));
        string title = Invariant($"{inputs}: {density.Symmetry.Crystal}, texture index {density.TextureIndex():0.00}");
        DensityPanel[] panels = measured.Length > 0
            ? [.. measured.SelectMany((figure, i) => Pair(density, figure, (double)report["figures"]![i]!["scale"]!))]
            : Array.ConvertAll(LowestPlanes(density.Symmetry), plane => DensityPanel.OfPoles(density, [plane]));
        TexturePlot.Write(stream, title, panels, paired: measured.Length > 0, density);
    }

    private static DensityPanel[] Pair(OrientationDensity density, PoleFigure figure, double scale)
    {
        DensityPanel computed = DensityPanel.OfPoles(density, figure.Reflections);
        return [DensityPanel.OfMeasurements(figure, scale), computed with { Title = $"{computed.Title} recomputed" }];
    }

    /// <summary>Three planes; none where their poles depend on a cell that is not known.</summary>
    private static Reflection[] LowestPlanes(TextureSymmetry symmetry) => symmetry.CrystalGroup() switch
    {
        { Cubic: true } => [new(1, 0, 0), new(1, 1, 0), new(1, 1, 1)],
        { Fold: > 2 } => [new(0, 0, 1), new(1, 0, 0), new(1, 1, 0)],
        var group when symmetry.Cell is not null || group.Name == "mmm" => [new(1, 0, 0), new(0, 1, 0), new(0, 0, 1)],
        _ => [],
    };
}
