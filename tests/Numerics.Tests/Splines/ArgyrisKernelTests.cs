using CsCheck;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Argyris;
using Starfit.Numerics.Splines.Elements;
using Starfit.Numerics.Splines.Pieces;

namespace Starfit.Numerics.Tests.Splines;

public class ArgyrisKernelTests
{
    private static readonly SphericalTriangulation Mesh =
        Delaunay.Graded([.. Points.Random(20, 1), .. Points.Random(8, 2, 80, 85, 0, 30)]);
    private static readonly ArgyrisSpline Spline = new(Mesh, Points.Numbers(ArgyrisSpace.UnknownCount(Mesh), 3), 0);

    private static readonly PlainArgyris[] Pieces =
        [.. Enumerable.Range(0, Mesh.TriangleCount).Select(t => new PlainArgyris(Mesh, t, PlainArgyris.UnknownsOf(Spline, t)))];

    [Theory]
    [ClassData(typeof(EveryWidth))]
    public void Evaluation_matches_the_plain_twin(int bits)
    {
        var locator = new PointLocator(Mesh);
        var spline = new ArgyrisSpline(Mesh, Spline.Unknowns, 7);
        Generators.Point().Array[1, 700].Check(3, points =>
        {
            IEnumerable<double> expected = points.Select(point => 7 + Pieces[locator.Locate(point, out _)].Derivative(point));
            double[] actual = spline.Evaluate(LocatedPoints.Scattered(Mesh, points), Points.Width(bits));
            Assert.InRange(Points.MaxDifference(expected, actual), 0, 1e-11);
        });
    }

    [Fact]
    public void Any_unknowns_give_pieces_that_join_in_value_and_slope()
    {
        for (int half = 0; half < Mesh.Corners.Length; half++)
        {
            Vec3 a = Mesh.Vertices[Mesh.Corners[half]];
            Vec3 b = Mesh.Vertices[Mesh.Head(half)];
            Vec3 point = ((0.3 * a) + (0.7 * b)).Normalized();
            Vec3 across = a.Cross(b).Normalized();
            PlainArgyris left = Pieces[half / 3];
            PlainArgyris right = Pieces[Mesh.Twins[half] / 3];
            Assert.Equal(left.Derivative(point), right.Derivative(point), 1e-11);
            Assert.Equal(left.Derivative(point, across), right.Derivative(point, across), 1e-8);
        }
    }

    [Theory]
    [InlineData(true, 0, 1e-9)]
    [InlineData(false, 0, 1e-9)]
    [InlineData(false, 1, 1e-9)]
    [InlineData(false, 3, 1e-9)]
    [InlineData(false, 5, 1e-5)]
    public void Penalty_matrices_give_the_plain_energies_on_triangles_of_every_size(bool octahedron, int level, double precision)
    {
        SphericalTriangulation mesh = octahedron ? Polyhedra.Octahedron(level) : Polyhedra.Icosahedron(level);
        double[] x = Points.Numbers(ArgyrisSpace.PerTriangle, 5);
        (double bending, double slope) = new PlainArgyris(mesh, 5, x).Energies();
        foreach (Penalty penalty in new Penalty[] { new(2, 0), new(0, 3), new(0.5, 40) })
        {
            double expected = (penalty.Smoothing * bending) + (penalty.Tension * slope);
            foreach (SimdWidth width in EveryWidth.Bits.Select(Points.Width))
            {
                using var matrices = new ElementMatrices(new(mesh, SplineSpace.Quintic, penalty), [0, 1, 2, 3, 5], width);
                Assert.Equal(1, QuadraticForm(matrices.Of(4), x) / expected, precision);
            }
        }
    }

    [Theory]
    [ClassData(typeof(EveryWidth))]
    public void Moments_give_the_weighted_sums_over_the_points(int bits)
    {
        Vec3[] points = Points.Random(2001, 6);
        double[] values = Points.Numbers(points.Length, 7);
        double[] weights = [.. Points.Numbers(points.Length, 8).Select(x => 1.5 + x)];
        var located = LocatedPoints.Scattered(Mesh, points);
        int count = Mesh.TriangleCount;
        double[] moments = new double[count * TriangleMoments.Length(Spline.Shape)];
        TriangleMoments.Add(Spline.Shape, new LocatedData(located, values, weights).ToRuns(), moments, 0, Points.Width(bits));
        using var matrices = new ElementMatrices(
            SplineProblem.LeastSquares(Mesh, SplineSpace.Quintic, default, moments), [.. Enumerable.Range(0, count)],
            Points.Width(bits));
        double[] loads = matrices.Loads;

        for (int run = 0; run < located.Triangles.Length; run++)
        {
            int triangle = located.Triangles[run];
            PlainArgyris piece = Pieces[triangle];
            double[] x = PlainArgyris.UnknownsOf(Spline, triangle);
            int[] inside = located.Source[located.First[run]..located.First[run + 1]];
            double squares = inside.Sum(i => weights[i] * Math.Pow(piece.Derivative(points[i]), 2));
            double products = inside.Sum(i => weights[i] * values[i] * piece.Derivative(points[i]));
            Assert.Equal(squares, QuadraticForm(matrices.Of(triangle), x), 1e-9);
            Assert.Equal(products, x.Select((value, i) => value * loads[(triangle * x.Length) + i]).Sum(), 1e-9);
        }
    }

    [Fact]
    public void Quadrature_rules_are_exact_to_their_degree()
    {
        foreach (((Vec3 Point, double Weight)[] rule, int degree) in new[] { (TriangleRule.DegreeEight(), 8),
            (TriangleRule.Product(8), 14) })
        {
            for (int j = 0; j <= degree; j++)
            {
                for (int k = 0, i = degree - j; i >= 0; k++, i--)
                {
                    double sum =
                        rule.Sum(n => n.Weight * Math.Pow(n.Point.X, i) * Math.Pow(n.Point.Y, j) * Math.Pow(n.Point.Z, k));
                    Assert.Equal(1, sum * Monomials.Multinomial(i, j, k) * (degree + 1) * (degree + 2), 1e-12);
                }
            }
        }
    }

    private static double QuadraticForm(ReadOnlySpan<double> packed, double[] x)
    {
        double sum = 0;
        for (int i = 0, at = 0; i < x.Length; i++)
        {
            for (int j = 0; j <= i; j++)
                sum += (i == j ? 1 : 2) * packed[at++] * x[i] * x[j];
        }

        return sum;
    }
}
