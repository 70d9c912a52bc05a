using MathNet.Numerics.Distributions;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Transforms;

namespace Starfit.Benchmarks.Data;

/// <summary>
/// A field with detail at every scale, as measured ones have. Its coefficients in orthonormal harmonics are independent and
/// normal, with the variance (l + 10)⁻³ up to degree 2000.
/// </summary>
internal static class RoughField
{
    private const int Degree = 2000;
    private const int RowsAtOnce = 1 << 22;

    private static readonly SphereBasis Basis = new(Degree);
    private static readonly Lazy<double[]> Coefficients = new(Draw);

    /// <summary>The field at some points, plus normal noise.</summary>
    public static IEnumerable<Sample> At(IEnumerable<Vec3> points, double noise)
    {
        var random = new Random(2);
        foreach (Sample[] rows in Sample.Each(_ => 0, points).Chunk(RowsAtOnce))
        {
            var nodes = new Nodes([.. rows.Select(row => row.Longitude)], [.. rows.Select(row => row.Latitude)]);
            using NodeTransform transform = Basis.At(nodes, 1e-7, Environment.ProcessorCount);
            foreach ((Sample row, double value) in rows.Zip(transform.Forward(Coefficients.Value)))
                yield return row with { Value = value + Normal.Sample(random, 0, noise) };
        }
    }

    /// <summary>
    /// The rms error e of kriging with the true spectrum S, which no method beats on average. For random sites it solves
    /// e² = Σ (2l + 1)·S·F / (S + F) / 4π, where F = 4π (σ² + e²) / n. That is asymptotic, and good to a few percent.
    /// </summary>
    public static double Limit(long rows, double noise)
    {
        double squared = 1;
        for (int step = 0; step < 200; step++)
        {
            double floor = 4 * Math.PI * ((noise * noise) + squared) / rows;
            squared = Enumerable.Range(0, Degree + 1)
                .Sum(degree => ((2 * degree) + 1) * Variance(degree) * floor / (Variance(degree) + floor)) / (4 * Math.PI);
        }

        return Math.Sqrt(squared);
    }

    private static double Variance(double degree) => Math.Pow(degree + 10, -3);

    /// <summary>Our harmonics have a mean square of 1, which is 4π times that of orthonormal ones.</summary>
    private static double[] Draw()
    {
        var random = new Random(1);
        return Array.ConvertAll(Basis.Eigenvalues(), eigenvalue =>
            Normal.Sample(random, 0, Math.Sqrt(Variance(Math.Floor(Math.Sqrt(eigenvalue))) / (4 * Math.PI))));
    }
}
