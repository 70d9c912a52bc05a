using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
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

    /// <summary>Draws from one block of rows in degrees, and takes the offset from the values. No weights means 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Site[] Draw(
        ReadOnlySpan<double> longitudes, ReadOnlySpan<double> latitudes, ReadOnlySpan<double> values,
        ReadOnlySpan<double> weights, double offset, double share)
    {
        using Rented<int> rentedRows = new(longitudes.Length);
        Span<int> rows = Drawn(longitudes, latitudes, share, rentedRows.Span);

        // A block of one repeated place could otherwise go unseen, and with it all the data.
        if (rows.IsEmpty && !longitudes.IsEmpty)
        {
            rows = rentedRows.Span[..1];
            rows[0] = longitudes.Length - 1;
        }

        using Rented<double> degrees = new(2 * rows.Length);
        using Rented<Vec3> rentedPoints = new(rows.Length);
        Span<double> east = degrees.Span[..rows.Length];
        Span<double> north = degrees.Span[rows.Length..];
        Span<Vec3> points = rentedPoints.Span;
        for (int i = 0; i < rows.Length; i++)
        {
            east[i] = longitudes[rows[i]];
            north[i] = latitudes[rows[i]];
        }
        LonLat.ToPoints(east, north, points);

        Site[] sites = GC.AllocateUninitializedArray<Site>(rows.Length);
        for (int i = 0; i < sites.Length; i++)
            sites[i] = new Site(points[i], values[rows[i]] - offset, (weights.IsEmpty ? 1 : weights[rows[i]]) / share);
        return sites;
    }

    /// <summary>
    /// The rows of a block from which <see cref="Draw"/> gets the same as from all, at this share or any smaller.
    /// </summary>
    public static int[] Candidates(ReadOnlySpan<double> longitudes, ReadOnlySpan<double> latitudes, double share) =>
        [.. Drawn(longitudes[..^1], latitudes[..^1], share, new int[longitudes.Length]), longitudes.Length - 1];

    /// <summary>The sites in order along the space-filling curve.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Site[] AlongCurve(ReadOnlySpan<Site> sites)
    {
        using Rented<Vec3> rented = new(sites.Length);
        Span<Vec3> points = rented.Span;
        for (int i = 0; i < sites.Length; i++)
            points[i] = sites[i].Point;

        int[] order = MortonOrder.Of(points);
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
            + "Give a `tension` above 0.");
    }

    /// <summary>
    /// Lists the rows that are drawn. A place is a cell of about a metre on the Earth, whose borders lie off all round numbers.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Span<int> Drawn(ReadOnlySpan<double> longitudes, ReadOnlySpan<double> latitudes, double share, Span<int> rows)
    {
        const double CellsPerDegree = 1e5;
        const double Shift = 0.3719;
        const double Turn = 360 * CellsPerDegree;
        ulong limit = (ulong)(share * ulong.MaxValue);
        int count = 0;
        for (int i = 0; i < longitudes.Length; i++)
        {
            double east = Math.Abs(latitudes[i]) < 90 ? Math.Floor((longitudes[i] * CellsPerDegree) + Shift) : 0;
            double north = Math.Floor((latitudes[i] * CellsPerDegree) + Shift);
            double turns = Math.Floor((east + 0.5) * (1 / Turn));
            double cell = (Turn * (north - turns)) + east;
            if (Scramble.Of((ulong)double.ConvertToIntegerNative<long>(cell)) <= limit)
                rows[count++] = i;
        }

        return rows[..count];
    }
}
