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
