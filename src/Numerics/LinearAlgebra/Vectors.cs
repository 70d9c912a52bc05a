using System.Runtime.CompilerServices;

namespace Starfit.Numerics.LinearAlgebra;

/// <summary>Arithmetic on long vectors, always in the same order.</summary>
internal static class Vectors
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    /// <summary><see cref="Dot"/> as four sums side by side, which hides the latency of one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double UnrolledDot(ReadOnlySpan<double> row, ReadOnlySpan<double> x)
    {
        double a = 0;
        double b = 0;
        double c = 0;
        double d = 0;
        int i = 0;
        for (; i + 3 < row.Length; i += 4)
        {
            a += row[i] * x[i];
            b += row[i + 1] * x[i + 1];
            c += row[i + 2] * x[i + 2];
            d += row[i + 3] * x[i + 3];
        }
        return a + b + (c + d) + Dot(row[i..], x[i..]);
    }

    /// <summary>target += scale·source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(Span<double> target, ReadOnlySpan<double> source, double scale = 1)
    {
        for (int i = 0; i < target.Length; i++)
            target[i] += scale * source[i];
    }

    /// <summary>The products of corresponding entries.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Times(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double[] product = GC.AllocateUninitializedArray<double>(a.Length);
        for (int i = 0; i < product.Length; i++)
            product[i] = a[i] * b[i];
        return product;
    }
}
