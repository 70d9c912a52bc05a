using Starfit.Numerics.Geometry;
using Starfit.Numerics.Texture;
using Starfit.Numerics.Transforms;

namespace Starfit.Formats.Plots;

/// <summary>Sections of an orientation density, and the φ₁ and Φ in degrees at which each ends.</summary>
internal sealed record DensitySections(DensityPanel[] Panels, int Phi1End, int TiltEnd);

/// <summary>One picture of a density, as a value for each pixel, row after row. NaN is not measured, and −∞ is outside.</summary>
internal sealed record DensityPanel(string Title, int Width, int Height, double[] Values)
{
    public const int Diameter = 250;

    private const double Outside = double.NegativeInfinity;

    /// <summary>Between sections, in degrees.</summary>
    private static readonly int[] Steps = [5, 10, 15, 30];

    /// <summary>Contours suit a smooth density, and not measurements.</summary>
    public bool Contoured { get; init; } = true;

    public static DensityPanel OfPoles(OrientationDensity density, Reflection[] figure) =>
        OfHemisphere(Reflection.Name(figure), directions => density.PoleDensity(figure, directions));

    /// <summary>Each pixel takes the nearest measurement or its opposite, if one is near.</summary>
    public static DensityPanel OfMeasurements(PoleFigure figure, double scale)
    {
        Nodes directions = figure.Directions();
        Vec3[] points = LonLat.ToPoints(directions[0], directions[1]);
        var tree = new KdTree(LonLat.ToColumns([.. points, .. points.Select(point => -1 * point)]));
        int[] nearest = new int[1];
        double[] square = new double[1];
        double reach = double.DegreesToRadians(1.1 * figure.Spacing());
        double Measured(Vec3 pixel)
        {
            tree.Nearest([pixel.X, pixel.Y, pixel.Z], int.MaxValue, nearest, square);
            return square[0] < reach * reach ? scale * figure.Values[nearest[0] % points.Length] : double.NaN;
        }

        DensityPanel panel = OfHemisphere(
            Reflection.Name(figure.Reflections), pixels => Array.ConvertAll(LonLat.ToPoints(pixels[0], pixels[1]), Measured));
        return panel with { Contoured = false };
    }

    /// <summary>Sections at constant φ₂ with φ₁ to the right and Φ downwards, over the ranges that the symmetry leaves.</summary>
    public static DensitySections OfSections(OrientationDensity density)
    {
        LaueGroup crystal = density.Symmetry.CrystalGroup();
        LaueGroup specimen = density.Symmetry.SpecimenGroup();
        bool mirrored = crystal.Dyad is not null && specimen.Dyad is not null && specimen.Fold % 2 == 0;
        int phi1End = Math.Max(90, 360 / specimen.Fold / (mirrored ? 2 : 1));
        int tiltEnd = crystal.Dyad is null ? 180 : 90;
        int phi2End = 360 / crystal.Fold;
        int step = Steps.First(each => phi2End / each <= 18);
        int width = phi1End == 360 ? 448 : 2 * phi1End;
        int height = phi1End == 360 ? 112 * tiltEnd / 90 : 2 * tiltEnd;

        int[] all = [.. Enumerable.Range(0, phi2End / step * width * height)];
        double[] values = density.At(
            new Nodes(
                Array.ConvertAll(all, i => ((i % width) + 0.5) * phi1End / width),
                Array.ConvertAll(all, i => ((i / width % height) + 0.5) * tiltEnd / height),
                Array.ConvertAll(all, i => (double)(i / width / height * step))),
            1e-5);
        return new DensitySections(
            [.. values.Chunk(width * height).Select((each, i) => new DensityPanel($"φ₂ = {i * step}°", width, height, each))],
            phi1End, tiltEnd);
    }

    public double Maximum() => Values.Where(double.IsFinite).DefaultIfEmpty().Max();

    /// <summary>
    /// The upper hemisphere in equal-area projection, seen from above, with X to the top and Y to the left. The function takes
    /// longitudes and latitudes.
    /// </summary>
    private static DensityPanel OfHemisphere(string title, Func<Nodes, double[]> density)
    {
        static (double Up, double Left) At(int pixel) =>
            (1 - (((pixel / Diameter) + 0.5) * 2 / Diameter), 1 - (((pixel % Diameter) + 0.5) * 2 / Diameter));
        static double Latitude((double Up, double Left) place) =>
            180 * double.AsinPi(Math.Max(0, 1 - (place.Up * place.Up) - (place.Left * place.Left)));
        int[] inside =
            [.. Enumerable.Range(0, Diameter * Diameter).Where(pixel => double.Hypot(At(pixel).Up, At(pixel).Left) <= 1)];
        double[] found = density(new Nodes(
            [.. inside.Select(At).Select(place => 180 * double.Atan2Pi(place.Left, place.Up))],
            [.. inside.Select(At).Select(Latitude)]));
        double[] values = [.. Enumerable.Repeat(Outside, Diameter * Diameter)];
        for (int i = 0; i < inside.Length; i++)
            values[inside[i]] = found[i];
        return new DensityPanel(title, Diameter, Diameter, values);
    }
}
