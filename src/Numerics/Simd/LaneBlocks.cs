using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Starfit.Numerics.Simd;

/// <summary>Moves numbers between the rows of an array and the lanes of vectors.</summary>
internal static unsafe class LaneBlocks
{
    /// <summary>target[c, r] = source[r, c]. Both counts are multiples of 4.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Transpose(double* source, nint sourceStride, double* target, nint targetStride, int rows, int columns)
    {
        for (nint row = 0; row < rows; row += 4)
        {
            for (nint column = 0; column < columns; column += 4)
            {
                double* from = source + (row * sourceStride) + column;
                double* to = target + (column * targetStride) + row;
                TransposeFour(from, sourceStride, to, targetStride);
            }
        }
    }

    /// <summary>Asks for a cache line that will be needed soon.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch(void* address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(address);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void TransposeFour(double* from, nint fromStride, double* to, nint toStride)
    {
        if (!Avx.IsSupported)
        {
            for (int i = 0; i < 4; i++, from += fromStride, to++)
            {
                to[0] = from[0];
                to[toStride] = from[1];
                to[2 * toStride] = from[2];
                to[3 * toStride] = from[3];
            }
            return;
        }

        double* lower = from + (2 * fromStride);
        var a = Vector256.Create(Vector128.Load(from), Vector128.Load(lower));
        var b = Vector256.Create(Vector128.Load(from + fromStride), Vector128.Load(lower + fromStride));
        var c = Vector256.Create(Vector128.Load(from + 2), Vector128.Load(lower + 2));
        var d = Vector256.Create(Vector128.Load(from + fromStride + 2), Vector128.Load(lower + fromStride + 2));
        Avx.UnpackLow(a, b).Store(to);
        Avx.UnpackHigh(a, b).Store(to + toStride);
        Avx.UnpackLow(c, d).Store(to + (2 * toStride));
        Avx.UnpackHigh(c, d).Store(to + (3 * toStride));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch<TItem>(ReadOnlySpan<TItem> items)
        where TItem : unmanaged
    {
        fixed (TItem* start = items)
        {
            for (double* line = (double*)start, end = (double*)(start + items.Length) + 7; line < end; line += 8)
                Prefetch(line);
        }
    }
}
