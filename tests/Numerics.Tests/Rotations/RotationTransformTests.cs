using Starfit.Numerics.Rotations;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Tests.Rotations;

public sealed class RotationTransformTests
{
    [Theory]
    [ClassData(typeof(EveryWidth))]
    public void The_fast_transform_meets_every_tolerance_and_has_an_exact_adjoint(int bits)
    {
        Nodes nodes = Awkward(60);
        foreach (int degree in (int[])[0, 1, 2, 9])
        {
            var basis = new RotationBasis(degree);

            // Few nodes get a coarse grid and a wide window, and many nodes the opposite.
            TransformChecks.Compare(basis.At(nodes, null), Enumerable.Range(0, 11).Select(step => (
                Math.Pow(10, -3 - step),
                basis.At(nodes, basis.GridFor((step + degree) % 2 == 0 ? 1 : 100_000_000, Math.Pow(10, -3 - step)), 1,
                    Points.Width(bits)))));
        }
    }

    [Theory]
    [InlineData(64, 1e-12)]
    [InlineData(128, 1e-5)]
    [Trait("Tier", "Full")]
    public void High_degrees_meet_their_tolerance(int degree, double tolerance)
    {
        var basis = new RotationBasis(degree);
        Nodes nodes = Awkward(3);

        TransformChecks.Compare(basis.At(nodes, null), [(tolerance, basis.At(nodes, basis.GridFor(1, tolerance), 2))]);
    }

    [Fact]
    public void Threads_change_no_bit()
    {
        var basis = new RotationBasis(24);
        Nodes nodes = Awkward(40_000);
        double[] values = Points.Numbers(nodes.Count, 2);

        using NodeTransform one = basis.At(nodes, 1e-6);
        using NodeTransform three = basis.At(nodes, 1e-6, threads: 3);

        Assert.True(one.Forward(one.Adjoint(values)).SequenceEqual(three.Forward(three.Adjoint(values))));
    }

    [Fact]
    public void A_tilt_beyond_180_degrees_is_refused()
    {
        var basis = new RotationBasis(24);

        Assert.Throws<ArgumentException>(() => basis.At(new Nodes([0], [230], [0]), basis.GridFor(1, 1e-6)));
    }

    private static Nodes Awkward(int count) => TransformChecks.Join(
        new Nodes([0, 90, 360, -719, 450], [0, 180, 90, 1e-9, 179.999], [0, 270, -90, 359.9999, -1e-20]),
        TransformChecks.Rotations(count, 5));
}
