using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Fourier;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Bisphere;

/// <summary>
/// Algorithm 3.1 of "Scattered data approximation on the bisphere": on each sphere in turn, rewrite the harmonics as a
/// trigonometric polynomial in the longitude and the angle from the south pole; then take a four-dimensional nonequispaced
/// transform. The axes are the first longitude, the two polar angles, and the second longitude.
/// </summary>
internal sealed unsafe class FastBisphereTransform<T>(BisphereBasis basis, TorusGrid grid, Nodes nodes, int threads)
    : TorusTransform<T>(grid, [nodes[0], nodes[1], nodes[3], nodes[2]], [0, 90, 90, 0], checked((int)basis.Count), threads)
    where T : unmanaged, ILanes<T>
{
    private readonly double[][] _first = Series(basis.First);
    private readonly double[][] _second = Series(basis.Second);
    private readonly int _columns = SphericalHarmonics.Count(basis.Second);
    private readonly int _inner = Square(basis.Second);

    protected override void ToTerms(double[] coefficients, double* terms)
    {
        using AlignedBuffer half = Cleared((long)Square(basis.First) * _columns);
        NativeClear(terms, (long)Square(basis.First) * _inner);
        FirstSphere(coefficients, half.Start, back: false);
        Threads.For(ThreadCount, Square(basis.First), row => SecondSphere(half.Start, terms, row, back: false));
    }

    protected override void FromTerms(double* terms, double[] coefficients)
    {
        using AlignedBuffer half = Cleared((long)Square(basis.First) * _columns);
        Threads.For(ThreadCount, Square(basis.First), row => SecondSphere(half.Start, terms, row, back: true));
        FirstSphere(coefficients, half.Start, back: true);
    }

    private static int Square(int degree) => ((2 * degree) + 1) * ((2 * degree) + 1);

    private static void NativeClear(double* start, long count) =>
        System.Runtime.InteropServices.NativeMemory.Clear(start, (nuint)(sizeof(double) * count));

    private static AlignedBuffer Cleared(long count)
    {
        var buffer = new AlignedBuffer(count);
        NativeClear(buffer.Start, count);
        return buffer;
    }

    /// <summary>
    /// For each harmonic of order m ≥ 0, P̄ₗₘ as a series in cos(kθ) for even m and sin(kθ) for odd m, for k up to l. The
    /// midpoint rule is exact for them.
    /// </summary>
    private static double[][] Series(int degree)
    {
        double[][] series = [.. Enumerable.Range(0, SphericalHarmonics.Count(degree)).Select(
            i => new double[SphericalHarmonics.DegreeAt(i) + 1])];
        for (int ring = 0; ring <= degree; ring++)
        {
            double angle = (ring + 0.5) / (degree + 1);
            double[] values = SphericalHarmonics.At(degree, 0, (180 * angle) - 90);
            (double Sin, double Cos)[] waves = [.. Enumerable.Range(0, degree + 1).Select(k => double.SinCosPi(k * angle))];
            for (int l = 0; l <= degree; l++)
            {
                for (int m = 0, index = SphericalHarmonics.Index(l, 0); m <= l; m++, index++)
                {
                    for (int k = l % 2; k <= l; k += 2)
                    {
                        double wave = m % 2 == 0 ? waves[k].Cos : waves[k].Sin;
                        series[index][k] += (k == 0 ? 1.0 : 2) / (degree + 1) * values[index] * wave;
                    }
                }
            }
        }

        return series;
    }

    /// <summary>Between the rows of the coefficients and the rows [longitude term][polar term] of the half-way matrix.</summary>
    private void FirstSphere(double[] coefficients, double* half, bool back)
    {
        int degree = basis.First;
        int terms = (2 * degree) + 1;
        Threads.For(ThreadCount, terms, term =>
        {
            int m = term - degree;
            int way = m % 2 == 0 ? 1 : -1;
            for (int l = Math.Abs(m); l <= degree; l++)
            {
                Span<double> row = coefficients.AsSpan(SphericalHarmonics.Index(l, m) * _columns, _columns);
                for (int k = l % 2; k <= l; k += 2)
                {
                    Span<double> other = new(half + ((((long)term * terms) + degree + (way * k)) * _columns), _columns);
                    Vectors.Add(back ? row : other, back ? other : row, _first[SphericalHarmonics.Index(l, Math.Abs(m))][k]);
                }
            }
        });
    }

    /// <summary>Between one row of the half-way matrix and its terms [polar][longitude].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SecondSphere(double* half, double* terms, int row, bool back)
    {
        int degree = basis.Second;
        int length = (2 * degree) + 1;
        double* harmonic = half + ((long)row * _columns);
        double* centre = terms + ((long)row * _inner) + (degree * length) + degree;
        for (int l = 0; l <= degree; l++)
        {
            for (int m = -l; m <= l; m++, harmonic++)
            {
                double[] series = _second[SphericalHarmonics.Index(l, Math.Abs(m))];
                for (int k = l % 2, step = m % 2 == 0 ? length : -length; k < series.Length; k += 2)
                {
                    if (back)
                        *harmonic += series[k] * centre[(k * step) + m];
                    else
                        centre[(k * step) + m] += series[k] * *harmonic;
                }
            }
        }
    }
}
