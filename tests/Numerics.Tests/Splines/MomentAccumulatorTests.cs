using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Moments;
using Starfit.Numerics.Splines.Pieces;

namespace Starfit.Numerics.Tests.Splines;

public class MomentAccumulatorTests
{
    private static readonly SphericalTriangulation Mesh = Polyhedra.Icosahedron(3);
    private static readonly PieceShape[] Shapes = [new(1, 1), new(5, 1), new(4, 2), new(12, 2)];

    [Theory]
    [ClassData(typeof(EveryWidth))]
    public void Moments_are_the_plain_sums_at_every_degree_even_on_edges_and_corners(int bits)
    {
        Vec3[] inside = [.. Points.Random(150, 1).Select(p => new Vec3(Math.Abs(p.X), Math.Abs(p.Y), Math.Abs(p.Z)))];
        Vec3[] rows =
            [new(1, 0, 0), new(0, 1, 0), new(0, 0, 1), new(0.4, 0, 0.7), new(0.4, -1e-16, 0.7), new(0.5, 1e-9, 0.5), .. inside];
        double[] Column(IEnumerable<double> numbers) => [.. numbers, .. new double[8]];
        double[] values = Points.Numbers(rows.Length, 2);
        double[] weights = [.. Points.Numbers(rows.Length, 3).Select(x => 2 + x)];
        int[] first = [0, 1, 6, rows.Length];
        var runs = new TriangleRuns(
            new([0, 1, 2]), first, Column(rows.Select(b => b.X)), Column(rows.Select(b => b.Y)), Column(rows.Select(b => b.Z)),
            Column(values), Column(weights));

        foreach (PieceShape shape in Shapes)
        {
            IEnumerable<double> Plain(PieceShape terms, int run, Func<int, double> factor) => terms.Exponents().Select(
                e => Enumerable.Range(first[run], first[run + 1] - first[run]).Sum(i => factor(i) * Term(rows[i], e)));
            double[] expected = [.. Enumerable.Range(0, 3).SelectMany(
                run => Plain(shape.Squared(), run, i => weights[i]).Concat(Plain(shape, run, i => weights[i] * values[i])))];
            double[] moments = new double[expected.Length];
            TriangleMoments.Add(shape, runs, moments, 0, Points.Width(bits));
            Assert.InRange(Points.MaxDifference(expected, moments), 0, 1e-12);
        }
    }

    [Theory]
    [ClassData(typeof(EveryWidth))]
    public void Probes_give_the_plain_values_of_a_piece(int bits)
    {
        SphericalTriangle triangle = Polyhedra.Icosahedron(0).Triangle(7);
        foreach (PieceShape shape in Shapes)
        {
            double[] terms = Points.Numbers(shape.Length(), 4);
            var probe = new PieceProbe(shape, SphericalTriangle.Landmarks);
            probe.Evaluate(triangle, terms, Points.Width(bits));
            IEnumerable<double> expected = probe.Weights
                .Select(w => 1 / Math.Sqrt(triangle.Combine(w).DistanceSquared(default)) * w)
                .Select(b => shape.Exponents().Zip(terms, (e, term) => term * Term(b, e)).Sum());
            Assert.InRange(Points.MaxDifference(expected, probe.Values), 0, 1e-13);
        }
    }

    [Fact]
    public void One_pass_gives_the_sums_of_the_located_rows_when_weights_start_midway()
    {
        const int Rows = 90_001, Unweighted = 50_000;
        const double Offset = 0.25;
        double[][] places = [.. Points.OnSphere(Rows, 5).Columns];
        double[] values = Points.Numbers(Rows, 6);
        double[] weights = [.. Points.Numbers(Rows, 7).Select(x => 2 + x)];
        Array.Fill(weights, 1, 0, Unweighted);
        PieceShape shape = SplineSpace.Quintic.Shape;

        using var sums = new MomentAccumulator(shape, Mesh.TriangleCount);
        using var buckets = new RowBuckets(new TriangleIndex(Mesh), sums.Add);
        foreach ((Range part, bool weighted) in new[] { (..Unweighted, false), (Unweighted.., true) })
            buckets.Add(
                places[0].AsSpan(part), places[1].AsSpan(part), values.AsSpan(part), weighted ? weights[part] : [], Offset);
        buckets.Flush();

        Site[] sites = [.. Enumerable.Range(0, Rows).Select(
            i => new Site(LonLat.ToPoint(places[0][i], places[1][i]), values[i] - Offset, weights[i]))];
        double[] moments = sums.Moments(0, Mesh.TriangleCount).ToArray();
        Assert.InRange(Points.MaxDifference(TriangleMoments.Of(shape, Mesh, sites), moments), 0, 1e-11);
        Assert.Equal(sites.Sum(site => site.Weight * site.Value * site.Value), sums.Squares(0, Mesh.TriangleCount), 1e-7);
    }

    private static double Term(Vec3 b, MultiIndex e) => Math.Pow(b.X, e.I) * Math.Pow(b.Y, e.J) * Math.Pow(b.Z, e.K);
}
