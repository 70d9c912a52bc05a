using Starfit.Numerics.Bisphere;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Tests.Bisphere;

public sealed class BisphereTransformTests
{
    [Theory]
    [ClassData(typeof(EveryWidth))]
    public void The_direct_transform_sums_the_plain_products(int bits)
    {
        Nodes nodes = Awkward(200);
        foreach (BisphereBasis basis in (BisphereBasis[])[new(0, 0), new(1, 4), new(14, 3), new(2, 15)])
            TransformChecks.Compare(new Plain(basis, nodes), [(1e-14, basis.At(nodes, null, 2, Points.Width(bits)))]);
    }

    [Theory]
    [ClassData(typeof(EveryWidth))]
    public void The_fast_transform_meets_every_tolerance_and_has_an_exact_adjoint(int bits)
    {
        Nodes nodes = Awkward(30);
        foreach (BisphereBasis basis in (BisphereBasis[])[new(0, 1), new(5, 4)])
        {
            TransformChecks.Compare(new Plain(basis, nodes), Enumerable.Range(0, 11).Select(step => (
                Math.Pow(10, -3 - step),
                basis.At(
                    nodes, basis.GridFor(step % 2 == 0 ? 1 : 100_000_000, Math.Pow(10, -3 - step)), 1, Points.Width(bits)))));
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Threads_change_no_bit(bool fast)
    {
        var basis = new BisphereBasis(12, 3);
        Nodes nodes = Awkward(10_000);
        double[] values = Points.Numbers(nodes.Count, 2);

        using NodeTransform one = basis.At(nodes, fast ? basis.GridFor(1, 1e-4) : null);
        using NodeTransform three = basis.At(nodes, fast ? basis.GridFor(1, 1e-4) : null, threads: 3);

        Assert.True(one.Forward(one.Adjoint(values)).SequenceEqual(three.Forward(three.Adjoint(values))));
    }

    private static Nodes Awkward(int count) => TransformChecks.Join(
        new Nodes([0, 360, -180], [90, -90, 0], [-1e-20, 719, 180], [-90, 1e-9, 90]), TransformChecks.Pairs(count, 5));

    private sealed class Plain(BisphereBasis basis, Nodes nodes) : NodeTransform(nodes.Count, (int)basis.Count)
    {
        private readonly double[][] _rows = [.. Enumerable.Range(0, nodes.Count).Select(i =>
        {
            double[] second = SphericalHarmonics.At(basis.Second, nodes[2][i], nodes[3][i]);
            return SphericalHarmonics.At(basis.First, nodes[0][i], nodes[1][i]).SelectMany(
                a => second.Select(b => a * b)).ToArray();
        })];

        public override long Bytes => 8L * NodeCount * CoefficientCount;

        protected override void Forward(double[] coefficients, double[] values) =>
            Array.ConvertAll(_rows, row => Vectors.Dot(row, coefficients)).CopyTo(values, 0);

        protected override void Adjoint(double[] values, double[] coefficients)
        {
            for (int i = 0; i < values.Length; i++)
                Vectors.Add(coefficients, _rows[i], values[i]);
        }
    }
}
