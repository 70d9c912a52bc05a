using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Tests;

internal static class TransformChecks
{
    /// <summary>Bunge angles, spread evenly by Haar's measure.</summary>
    public static Nodes Rotations(int count, int seed)
    {
        Nodes first = Points.OnSphere(count, seed);
        return new Nodes(
            first[0], [.. first[1].Select(lat => 90 - lat)], [.. Points.Numbers(count, seed + 1000).Select(u => 180 * u)]);
    }

    public static Nodes Pairs(int count, int seed) =>
        new([.. Points.OnSphere(count, seed).Columns, .. Points.OnSphere(count, seed + 1000).Columns]);

    public static Nodes Join(Nodes first, Nodes second) =>
        new([.. first.Columns.Zip(second.Columns, double[] (a, b) => [.. a, .. b])]);

    /// <summary>
    /// Holds each fast transform to its tolerance against the plain one, and to being its own adjoint's adjoint.
    /// </summary>
    public static void Compare(NodeTransform plain, IEnumerable<(double Tolerance, NodeTransform Fast)> transforms)
    {
        double[] coefficients = Points.Numbers(plain.CoefficientCount, 1);
        double[] values = Points.Numbers(plain.NodeCount, 2);
        double[] expectedValues = plain.Forward(coefficients);
        double[] expectedSums = plain.Adjoint(values);
        foreach ((double tolerance, NodeTransform fast) in transforms)
        {
            double[] forward = fast.Forward(coefficients);
            double[] adjoint = fast.Adjoint(values);
            double error = Math.Max(Error(forward, expectedValues), Error(adjoint, expectedSums));
            Assert.True(error < tolerance, $"{plain.CoefficientCount} coefficients: {error:e1} > {tolerance:e0}");
            double gap = Vectors.Dot(forward, values) - Vectors.Dot(adjoint, coefficients);
            Assert.InRange(Math.Abs(gap) / (Norm(forward) * Norm(values)), 0, 1e-12);
            fast.Dispose();
        }
    }

    public static double Norm(double[] vector) => Math.Sqrt(Vectors.Dot(vector, vector));

    public static double Error(double[] actual, double[] expected) =>
        Norm([.. actual.Zip(expected, (a, b) => a - b)]) / Norm(expected);
}
