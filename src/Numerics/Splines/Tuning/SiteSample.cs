using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Splines.Tuning;

/// <summary>
/// The sites on which automatic choices are made: all of them, or about a million whose weights stand for all. Whether a site
/// is drawn depends on its place alone, so the order of the rows changes nothing.
/// </summary>
internal static class SiteSample
{
    private const int MaxSites = 1 << 20;

    public static double Share(long sites) => Math.Min(1, (double)MaxSites / sites);

    /// <summary>Draws from one block of data, and takes <paramref name="offset"/> from the values. No weights means 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Site[] Draw(
        ReadOnlySpan<Vec3> points, ReadOnlySpan<double> values, ReadOnlySpan<double> weights, double offset, double share)
    {
        using Rented<Site> rented = new(points.Length);
        Span<Site> drawn = rented.Span;
        int count = 0;
        for (int i = 0; i < points.Length; i++)
        {
            // A block of one repeated place could otherwise go unseen, and with it all the data.
            if (IsDrawn(points[i], share) || (count == 0 && i == points.Length - 1))
                drawn[count++] = new Site(points[i], values[i] - offset, (weights.IsEmpty ? 1 : weights[i]) / share);
        }

        return drawn[..count].ToArray();
    }

    /// <summary>
    /// The rows of a block from which <see cref="Draw"/> gets the same as from all, at this share or any smaller.
    /// </summary>
    public static int[] Candidates(Vec3[] points, double share) =>
        [.. Enumerable.Range(0, points.Length).Where(row => row == points.Length - 1 || IsDrawn(points[row], share))];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsDrawn(Vec3 point, double share) =>
        share >= 1 || Scramble.OfCell(point, DelaunayBuilder.MergeDistance) < share * ulong.MaxValue;

    /// <summary>The sites in order along the space-filling curve.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Site[] AlongCurve(ReadOnlySpan<Site> sites)
    {
        using Rented<Vec3> rented = new(sites.Length);
        Span<Vec3> points = rented.Span;
        for (int i = 0; i < sites.Length; i++)
            points[i] = sites[i].Point;

        int[] order = SpatialOrder.Of(points);
        Site[] sorted = GC.AllocateUninitializedArray<Site>(sites.Length);
        for (int i = 0; i < sorted.Length; i++)
            sorted[i] = sites[order[i]];
        return sorted;
    }

    /// <summary>
    /// Refuses sites that all lie on one great circle. A linear function vanishes on them and has no bending energy, so only
    /// tension can say how much of it the fit holds.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void RequireOffOneCircle(ReadOnlySpan<Site> sites)
    {
        Vec3 normal = default;
        foreach (ref readonly Site site in sites)
        {
            Vec3 candidate = sites[0].Point.Cross(site.Point);
            normal = candidate.Dot(candidate) > normal.Dot(normal) ? candidate : normal;
        }

        foreach (ref readonly Site site in sites)
        {
            if (Math.Abs(site.Point.Dot(normal)) > DelaunayBuilder.MergeDistance * normal.Length())
                return;
        }

        throw new InputException(
            "All sites lie on one great circle, or there are fewer than three, so nothing sets the slope across it. "
            + "Give a --tension above 0.");
    }
}
