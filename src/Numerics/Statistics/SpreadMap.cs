using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Statistics;

/// <summary>
/// The <see cref="Spread"/> of errors from place to place: a k-d tree whose leaves hold equally many sites. It depends on the
/// set of sites alone, not on their order.
/// </summary>
/// <param name="Axes">For each inner node, in the order of a binary heap from 1, the coordinate that it tests.</param>
/// <param name="Numbers">For an inner node, the least coordinate of its second child; then for each leaf, its spread.</param>
internal sealed record SpreadMap(byte[] Axes, double[] Numbers)
{
    // A leaf has from this many sites to twice as many. The median of fewer is unsteady; more would blur a rough place.
    private const int LeafSites = 24;

    /// <summary>Reorders <paramref name="errors"/>, whose values are the errors' sizes.</summary>
    public static SpreadMap Of(Span<Site> errors)
    {
        int leaves = 1;
        while (errors.Length >= 2 * LeafSites * leaves)
            leaves *= 2;
        var map = new SpreadMap(new byte[leaves], new double[2 * leaves]);
        map.Grow(1, errors, new double[errors.Length]);
        return map;
    }

    public double At(Vec3 point)
    {
        int node = 1;
        while (node < Axes.Length)
            node = (2 * node) + (Coordinate(point, Axes[node]) < Numbers[node] ? 0 : 1);
        return Numbers[node];
    }

    private static double Coordinate(Vec3 point, int axis) => axis == 0 ? point.X : axis == 1 ? point.Y : point.Z;

    private static byte LongestAxis(ReadOnlySpan<Site> sites)
    {
        (byte Axis, double Length) longest = (0, 0);
        for (byte axis = 0; axis < 3; axis++)
        {
            double low = 1;
            double high = -1;
            foreach (ref readonly Site site in sites)
            {
                low = Math.Min(low, Coordinate(site.Point, axis));
                high = Math.Max(high, Coordinate(site.Point, axis));
            }
            longest = high - low > longest.Length ? (axis, high - low) : longest;
        }

        return longest.Axis;
    }

    private void Grow(int node, Span<Site> sites, Span<double> keys)
    {
        bool isLeaf = node >= Axes.Length;
        int axis = isLeaf ? 0 : Axes[node] = LongestAxis(sites);
        for (int i = 0; i < sites.Length; i++)
            keys[i] = isLeaf ? sites[i].Value : Coordinate(sites[i].Point, axis);
        if (isLeaf)
        {
            Numbers[node] = Spread.OfBulk(keys);
            return;
        }

        // Sites with one coordinate stay together, so that each is found in the leaf that counted it.
        keys.Sort(sites);
        int half = sites.Length / 2;
        while (half > 0 && keys[half - 1] == keys[half])
            half--;
        Numbers[node] = sites.IsEmpty ? 0 : keys[half];
        Grow(2 * node, sites[..half], keys[..half]);
        Grow((2 * node) + 1, sites[half..], keys[half..]);
    }
}
