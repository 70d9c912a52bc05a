using Starfit.Numerics.Geometry;
using Starfit.Numerics.Rotations;

namespace Starfit.Numerics.Texture;

/// <summary>A local maximum of an orientation density, in Bunge angles.</summary>
internal readonly record struct Peak(double Phi1, double Tilt, double Phi2, double Density);

internal static class Peaks
{
    private const int Most = 8;

    /// <summary>
    /// Beside the highest, only peaks above this many times the mean, and above this share of the highest, count.
    /// </summary>
    private const double LeastDensity = 1.5;
    private const double LeastShare = 0.1;

    private const int MostCandidates = 20_000;
    private const double Tolerance = 1e-6;

    /// <summary>The highest peaks, each once, by falling density.</summary>
    /// <param name="density">The density.</param>
    /// <param name="halfwidth">Of its narrowest feature, in degrees.</param>
    public static Peak[] Find(OrientationDensity density, double halfwidth)
    {
        var grid = OrientationGrid.For(density.Symmetry.CrystalGroup(), halfwidth);
        (Rotation Place, double Value)[] ranked =
            [.. grid.Rotations().Zip(density.At(grid.Nodes, Tolerance)).OrderByDescending(each => each.Second)];
        double least = Math.Min(ranked[0].Value, Math.Max(LeastDensity, LeastShare * ranked[0].Value));

        // A point of the grid is near a peak if no step of the grid's size leads much higher.
        Rotation[] high = [.. ranked.Take(MostCandidates).TakeWhile(each => each.Value >= least).Select(each => each.Place)];
        Rotation[] starts = [.. Climb(density, high, halfwidth, 1)
            .Where((best, i) => i == 0 || best.Place == high[i])
            .Select(best => best.Place)];
        (Rotation Place, double Value)[] tops =
            [.. Distinct(density.Symmetry, starts, halfwidth).Take(2 * Most).Select(place => (place, 0.0))];
        foreach (double step in (double[])[halfwidth / 4, halfwidth / 16, halfwidth / 80])
            tops = Climb(density, [.. tops.Select(top => top.Place)], step, 5);

        Dictionary<Rotation, double> values = tops.DistinctBy(top => top.Place).ToDictionary();
        return [.. Distinct(density.Symmetry, values.Keys.OrderByDescending(place => values[place]), 2 * halfwidth).Take(Most)
            .Select(place => Named(density.Symmetry, place, values[place]))];
    }

    /// <summary>For each place, the highest of a cube of turns about it, so many steps each way.</summary>
    private static (Rotation Place, double Value)[] Climb(OrientationDensity density, Rotation[] places, double step, int steps)
    {
        int side = (2 * steps) + 1;
        Rotation[] turns = [.. Enumerable.Range(0, side * side * side)
            .Select(i => new Vec3((i % side) - steps, (i / side % side) - steps, (i / side / side) - steps))
            .OrderBy(offset => offset.Length())
            .Select(offset => offset == default ? Rotation.Identity : Rotation.About(offset, step * offset.Length()))];
        Rotation[] tried = [.. places.SelectMany(place => turns.Select(turn => place * turn))];
        return [.. tried.Zip(density.At(Rotation.ToNodes(tried), Tolerance))
            .Chunk(turns.Length)
            .Select(cube => cube.MaxBy(each => each.Second))];
    }

    private static IEnumerable<Rotation> Distinct(TextureSymmetry symmetry, IEnumerable<Rotation> places, double apart)
    {
        List<Rotation> taken = [];
        double near = double.CosPi(apart / 360);
        foreach (Rotation place in places.Where(place => !taken.Exists(other => Math.Abs(other.Dot(place)) > near)))
        {
            taken.AddRange(symmetry.Equivalents(place));
            yield return place;
        }
    }

    /// <summary>Of the equivalent angles, those inside the ranges that sections show, and then the smallest.</summary>
    private static Peak Named(TextureSymmetry symmetry, Rotation place, double value) => symmetry.Equivalents(place)
        .Select(rotation => rotation.ToBunge())
        .Select(angles =>
            new Peak(Math.Round(angles.Phi1, 1) % 360, Math.Round(angles.Tilt, 1), Math.Round(angles.Phi2, 1) % 360, value))
        .MinBy(peak =>
            (peak.Tilt > 90, peak.Phi2 * symmetry.CrystalGroup().Fold >= 360, peak.Phi1 > 90, peak.Phi1 + peak.Tilt + peak.Phi2));
}
