using Starfit.Numerics.Harmonics;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Transforms;
using static Starfit.Numerics.Tests.TransformChecks;

namespace Starfit.Numerics.Tests.Harmonics;

public sealed class SphereTransformTests
{
    [Theory]
    [ClassData(typeof(EveryWidth))]
    public void The_direct_transform_sums_the_plain_functions(int bits)
    {
        Nodes nodes = Awkward(20);
        foreach (int degree in new[] { 0, 1, 2, 7, 8, 33, 150 })
        {
            var basis = new SphereBasis(degree);
            double[] coefficients = Points.Numbers((int)basis.Count, 1);
            double[] values = Points.Numbers(nodes.Count, 2);
            double[][] rows = [.. nodes[0].Zip(nodes[1], (lon, lat) => SphericalHarmonics.At(degree, lon, lat))];
            double[] sums = new double[basis.Count];
            for (int i = 0; i < rows.Length; i++)
                Vectors.Add(sums, rows[i], values[i]);

            using NodeTransform direct = basis.At(nodes, null, 2, Points.Width(bits));
            Assert.InRange(
                Error(direct.Forward(coefficients), [.. rows.Select(row => Vectors.Dot(row, coefficients))]), 0, 3e-14);
            Assert.InRange(Error(direct.Adjoint(values), sums), 0, 3e-14);
        }
    }

    [Theory]
    [ClassData(typeof(EveryWidth))]
    public void The_fast_transform_meets_every_tolerance_and_has_an_exact_adjoint(int bits)
    {
        Nodes nodes = Awkward(300);
        foreach (int degree in new[] { 0, 1, 5, 16, 63, 128 })
        {
            var basis = new SphereBasis(degree);
            using NodeTransform direct = basis.At(nodes, null);

            // Few nodes get a coarse grid and a wide window, and many nodes the opposite.
            Compare(
                direct,
                from tolerance in Enumerable.Range(3, 11).Select(digits => Math.Pow(10, -digits))
                from planned in (int[])[1, 100_000_000]
                select (tolerance, basis.At(nodes, basis.GridFor(planned, tolerance), 1, Points.Width(bits))));
        }
    }

    [Theory]
    [ClassData(typeof(EveryWidth))]
    public void The_transform_on_Gauss_rings_is_the_direct_one_and_its_weights_invert_it(int bits)
    {
        foreach (int degree in new[] { 0, 1, 2, 7, 8, 33 })
        {
            var grid = new GaussGrid(degree);
            var nodes = new Nodes(
                [.. grid.Latitudes.SelectMany(_ => Enumerable.Range(0, grid.Steps).Select(step => 360.0 * step / grid.Steps))],
                [.. grid.Latitudes.SelectMany(latitude => Enumerable.Repeat(latitude, grid.Steps))]);
            using NodeTransform direct = new SphereBasis(degree).At(nodes, null);
            using NodeTransform rings = grid.Transform(Points.Width(bits));
            double[] coefficients = Points.Numbers(rings.CoefficientCount, 1);

            Assert.InRange(Error(NormalEquations.FirstKind(rings, grid.Weights(), coefficients), coefficients), 0, 1e-13);
            Compare(direct, [(1e-13, rings)]);
        }
    }

    [Fact]
    [Trait("Tier", "Full")]
    public void Degree_2190_keeps_twelve_digits()
    {
        var basis = new SphereBasis(2190);
        Nodes nodes = new([10, 123.4, -77, 200, 5, 359.9], [90, 89.98, -68.4, 55, 0.01, -30]);
        double[] coefficients = Points.Numbers((int)basis.Count, 1);
        double[] values = Points.Numbers(nodes.Count, 2);
        using NodeTransform direct = basis.At(nodes, null, 2);
        using NodeTransform fast = basis.At(nodes, basis.GridFor(1, 1e-13), 2);
        double[] expected = direct.Forward(coefficients);
        Assert.Equal(Vectors.Dot(SphericalHarmonics.At(2190, -77, -68.4), coefficients), expected[2], 1e-12 * Norm(coefficients));
        Assert.InRange(Error(fast.Forward(coefficients), expected), 0, 1e-12);
        Assert.InRange(Error(fast.Adjoint(values), direct.Adjoint(values)), 0, 1e-12);
    }

    [Fact]
    public void Threads_change_no_bit()
    {
        var basis = new SphereBasis(40);
        Nodes nodes = Awkward(70_000);
        double[] values = Points.Numbers(nodes.Count, 2);
        using NodeTransform one = basis.At(nodes, 1e-9);
        using NodeTransform three = basis.At(nodes, 1e-9, threads: 3);
        Assert.True(one.Forward(one.Adjoint(values)).SequenceEqual(three.Forward(three.Adjoint(values))));
    }

    [Fact]
    public void A_node_off_the_sphere_is_refused()
    {
        var basis = new SphereBasis(40);
        Assert.Throws<ArgumentException>(() => basis.At(new Nodes([0], [170]), basis.GridFor(1, 1e-6)));
    }

    private static Nodes Awkward(int count)
    {
        Nodes random = Points.OnSphere(count, 5);
        return new Nodes([0, 77, 180, -180, 360, 379.5, -1e-20, .. random[0]], [90, -90, 0, 45, -89.999, 1e-9, 30, .. random[1]]);
    }
}
