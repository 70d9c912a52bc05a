using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;

namespace Starfit.Numerics.Geometry;

/// <summary>Tells whether any of a set of points is near a place. It is a k-d tree, held as the order of one array.</summary>
internal sealed class ProximityIndex
{
    private const int LeafSize = 16;

    private readonly Vec3[] _points;

    // The box around each node's points. Node 1 is all of them, and node n has the halves 2n and 2n + 1.
    private readonly (Vec3 Low, Vec3 High)[] _boxes;

    public ProximityIndex(Vec3[] points)
    {
        int[] order = [.. Enumerable.Range(0, points.Length)];
        _boxes = new (Vec3, Vec3)[2 + (4 * (1 + (points.Length / LeafSize)))];
        Build(points, order, new double[points.Length], 1);
        _points = Array.ConvertAll(order, i => points[i]);
    }

    public long Bytes => (24L * _points.Length) + (48L * _boxes.Length);

    /// <summary>For each place, whether a point lies within an angle of it, in radians.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool[] AnyWithin(ReadOnlySpan<Vec3> places, double angle)
    {
        double squared = angle >= Math.PI ? 5 : Math.Pow(2 * Math.Sin(angle / 2), 2);
        bool[] near = new bool[places.Length];
        for (int i = 0, last = -1; i < places.Length; i++)
        {
            // Consecutive places are often near the same point.
            if (last < 0 || _points[last].DistanceSquared(places[i]) > squared)
                last = Find(places[i], squared, 1, 0, _points.Length);
            near[i] = last >= 0;
        }

        return near;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Build(Vec3[] points, Span<int> members, Span<double> keys, int node)
    {
        Vec3 low = new(2, 2, 2);
        Vec3 high = new(-2, -2, -2);
        foreach (int member in members)
        {
            (double x, double y, double z) = points[member];
            low = new(double.MinNative(low.X, x), double.MinNative(low.Y, y), double.MinNative(low.Z, z));
            high = new(double.MaxNative(high.X, x), double.MaxNative(high.Y, y), double.MaxNative(high.Z, z));
        }

        _boxes[node] = (low, high);
        if (members.Length <= LeafSize)
            return;

        Vec3 size = high - low;
        Vec3 axis = size.X >= Math.Max(size.Y, size.Z) ? new(1, 0, 0) : size.Y >= size.Z ? new(0, 1, 0) : new(0, 0, 1);
        for (int i = 0; i < members.Length; i++)
            keys[i] = points[members[i]].Dot(axis);
        int half = members.Length / 2;
        Selection.MoveSmallestFirst(keys[..members.Length], members, half);
        Build(points, members[..half], keys, 2 * node);
        Build(points, members[half..], keys, (2 * node) + 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Find(in Vec3 place, double squared, int node, int start, int end)
    {
        (Vec3 low, Vec3 high) = _boxes[node];
        static double Outside(double x, double from, double to) => double.MaxNative(0, double.MaxNative(from - x, x - to));
        Vec3 gap = new(Outside(place.X, low.X, high.X), Outside(place.Y, low.Y, high.Y), Outside(place.Z, low.Z, high.Z));
        if (gap.Dot(gap) > squared)
            return -1;

        if (end - start > LeafSize)
        {
            int middle = start + ((end - start) / 2);
            int found = Find(place, squared, 2 * node, start, middle);
            return found >= 0 ? found : Find(place, squared, (2 * node) + 1, middle, end);
        }

        for (int i = start; i < end; i++)
        {
            if (_points[i].DistanceSquared(place) <= squared)
                return i;
        }

        return -1;
    }
}
