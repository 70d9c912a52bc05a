using System.Runtime.CompilerServices;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Simd;

namespace Starfit.Benchmarks.Kernels;

/// <summary>Independent multiply-adds on twelve registers, which nothing else holds up.</summary>
internal sealed class PeakArithmetic : HotKernel
{
    private const int Steps = 1_000_000;

    public override string Title => "Peak: multiply-adds in registers";

    protected override double Rate<T>() => Rate(2.0 * Chains<T>() * T.Count * Steps, () => Spin<T>(0.5));

    /// <summary>The narrowest lanes take two registers each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Chains<T>() => typeof(T) == typeof(Lanes128) ? 6 : 12;

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static double Spin<T>(double seed)
        where T : unmanaged, ILanes<T>
    {
        T x = T.All(seed), a = x + x, b = a + x, c = b + x, d = c + x, e = d + x, f = e + x;
        T g = f + x, h = g + x, i = h + x, j = i + x, k = j + x, l = k + x;
        for (int step = 0; step < Steps; step++)
        {
            a = T.MultiplyAdd(a, x, x);
            b = T.MultiplyAdd(b, x, x);
            c = T.MultiplyAdd(c, x, x);
            d = T.MultiplyAdd(d, x, x);
            e = T.MultiplyAdd(e, x, x);
            f = T.MultiplyAdd(f, x, x);
            if (typeof(T) == typeof(Lanes128))
                continue;
            g = T.MultiplyAdd(g, x, x);
            h = T.MultiplyAdd(h, x, x);
            i = T.MultiplyAdd(i, x, x);
            j = T.MultiplyAdd(j, x, x);
            k = T.MultiplyAdd(k, x, x);
            l = T.MultiplyAdd(l, x, x);
        }

        return T.Sum(a + b + c + d + e + f + g + h + i + j + k + l);
    }
}

/// <summary>A copy that is far larger than the caches.</summary>
internal sealed unsafe class PeakBandwidth : HotKernel
{
    private const int Length = 1 << 25;

    public override string Title => "Peak: a copy of 256 MB";

    public override bool MovesBytes => true;

    protected override double Rate<T>()
    {
        using AlignedBuffer source = new(Length), target = new(Length);
        new Span<double>(source.Start, Length).Fill(1);
        return Rate(2.0 * source.Bytes, () => Buffer.MemoryCopy(source.Start, target.Start, target.Bytes, source.Bytes));
    }
}
