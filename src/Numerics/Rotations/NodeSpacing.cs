using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Rotations;

/// <summary>
/// How evenly nodes cover SO(3) or the bisphere, in radians. The distance is the angle of the rotation between two nodes, or the
/// larger of the two angles between them.
/// </summary>
internal sealed class NodeSpacing
{
    private const int Probes = 20_000;

    private readonly bool _rotations;
    private readonly double[][] _points;
    private readonly KdTree _tree;
    private readonly int _count;

    public NodeSpacing(Nodes nodes)
    {
        _rotations = nodes.Columns.Length == 3;
        _count = nodes.Count;
        _points = Embed(nodes);
        _tree = new KdTree(
            _rotations ? Array.ConvertAll(_points, double[] (column) => [.. column, .. column.Select(x => -x)]) : _points);
    }

    /// <summary>The least distance between two nodes; π if there is only one.</summary>
    public double Separation()
    {
        double least = 4;
        foreach (int node in _tree.Order.Where(node => node < _count))
            least = Nearest(Array.ConvertAll(_points, column => column[node]), node, least);
        return Angle(least);
    }

    /// <summary>
    /// The greatest distance from a place to its nearest node, among fixed random places. The true one is a little more.
    /// </summary>
    public double MeshNorm()
    {
        double[] Column(int axis, Func<double, double> map) =>
            [.. Enumerable.Range(0, Probes).Select(i => map(Scramble.Of((ulong)((4 * i) + axis)) / (double)ulong.MaxValue))];
        double[] Turns(int axis) => Column(axis, u => 360 * u);
        double[] Latitudes(int axis, double shift) => Column(axis, u => shift + (180 * double.AsinPi((2 * u) - 1)));
        double[][] probes = Embed(
            _rotations ? new(Turns(0), Latitudes(1, 90), Turns(2)) : new(Turns(0), Latitudes(1, 0), Turns(2), Latitudes(3, 0)));
        return Angle(Enumerable.Range(0, Probes).Max(probe => Nearest(Array.ConvertAll(probes, column => column[probe]), -1, 4)));
    }

    /// <summary>A unit quaternion, or two unit vectors.</summary>
    private double[][] Embed(Nodes nodes)
    {
        if (!_rotations)
            return [.. LonLat.ToColumns(LonLat.ToPoints(nodes[0], nodes[1])),
                .. LonLat.ToColumns(LonLat.ToPoints(nodes[2], nodes[3]))];
        Rotation[] rotations = Rotation.FromNodes(nodes);
        return [[.. rotations.Select(q => q.W)], [.. rotations.Select(q => q.X)], [.. rotations.Select(q => q.Y)],
            [.. rotations.Select(q => q.Z)]];
    }

    private double Angle(double square) =>
        Math.Min(Math.PI, (_rotations ? 4 : 2) * Math.Asin(Math.Min(1, Math.Sqrt(square) / 2)));

    /// <summary>The squared chord to the nearest node but one, if it is under a bound.</summary>
    private double Nearest(double[] point, int except, double bound)
    {
        // The larger of two squared chords is at least half their sum, which is what the tree goes by.
        for (int wanted = 2; ; wanted *= 4)
        {
            int[] found = new int[wanted];
            double[] squares = new double[wanted];
            int count = _tree.Nearest(point, int.MaxValue, found, squares);
            for (int i = 0; i < count; i++)
            {
                double first = 0;
                for (int axis = 0; axis < 3 && !_rotations; axis++)
                    first += Math.Pow(_points[axis][found[i]] - point[axis], 2);
                bound = found[i] % _count == except ? bound : Math.Min(bound, Math.Max(first, squares[i] - first));
            }

            if (count < wanted || squares[^1] >= (_rotations ? 1 : 2) * bound)
                return bound;
        }
    }
}
