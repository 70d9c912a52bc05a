using System.Numerics;
using CsCheck;
using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Tests.Geometry;

public class PredicatesTests
{
    [Fact]
    public void Orientation_is_exact_for_points_on_one_great_circle()
    {
        var signs = new HashSet<int>();
        OnCircle(0).Array[3].Check(800, p =>
        {
            int expected = Determinant(Exact(p[0]), Exact(p[1]), Exact(p[2])).Sign;
            Assert.Equal(expected, Predicates.Orientation(p[0], p[1], p[2]));
            signs.Add(expected);
        });

        Assert.Superset(new HashSet<int> { -1, 1 }, signs);
    }

    [Fact]
    public void InCircle_is_exact_for_points_on_one_small_circle() => OnCircle(40).Array[4].Check(600, p =>
    {
        BigInteger[] From(int i) => [.. Exact(p[i]).Zip(Exact(p[0]), (x, origin) => x - origin)];
        Assert.Equal(Determinant(From(1), From(2), From(3)).Sign, Predicates.InCircle(p[0], p[1], p[2], p[3]));
    });

    [Fact]
    public void Exact_ties_give_zero()
    {
        Assert.Equal(0, Predicates.Orientation(LonLat.ToPoint(10, 0), LonLat.ToPoint(50, 0), LonLat.ToPoint(-77, 0)));
        Assert.Equal(
            0, Predicates.InCircle(LonLat.ToPoint(-5, 10), LonLat.ToPoint(5, 10), LonLat.ToPoint(5, 20), LonLat.ToPoint(-5, 20)));
    }

    private static Gen<Vec3> OnCircle(double latitude) => Generators.Point(latitude, latitude).Select(p => p.Skewed());

    private static BigInteger[] Exact(Vec3 p) => [.. new[] { p.X, p.Y, p.Z }.Select(x => new BigInteger(Math.ScaleB(x, 200)))];

    private static BigInteger Determinant(BigInteger[] a, BigInteger[] b, BigInteger[] c) =>
        (a[0] * ((b[1] * c[2]) - (b[2] * c[1]))) - (a[1] * ((b[0] * c[2]) - (b[2] * c[0])))
            + (a[2] * ((b[0] * c[1]) - (b[1] * c[0])));
}
