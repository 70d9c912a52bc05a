using System.Numerics;
using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;

namespace Starfit.Numerics.Geometry;

/// <summary>Orders points along a Morton curve, so that neighbours in the order are mostly neighbours on the sphere.</summary>
internal static class MortonOrder
{
    private const int MaxRadixBits = 11;
    private const int SmallBucket = 24;

    /// <summary>The indices of the points in curve order. Points less than about 1e-6 apart may keep their given order.</summary>
    public static int[] Of(ReadOnlySpan<Vec3> points) => Sort(points, exact: true);

    /// <summary>As <see cref="Of"/>, but each handful of neighbours is left unsorted, which is all that a walk needs.</summary>
    public static int[] Rough(ReadOnlySpan<Vec3> points) => Sort(points, exact: false);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int[] Sort(ReadOnlySpan<Vec3> points, bool exact)
    {
        using Rented<Entry> entries = new(points.Length);
        using Rented<Entry> scratch = new(points.Length);
        Span<Entry> keyed = entries.Span;
        for (int i = 0; i < points.Length; i++)
            keyed[i] = new Entry(Spread(points[i].X) | (Spread(points[i].Y) << 1) | (Spread(points[i].Z) << 2), i);

        int[] order = GC.AllocateUninitializedArray<int>(points.Length);
        Sort(keyed, scratch.Span, order, exact);
        return order;
    }

    /// <summary>
    /// A stable radix sort from the highest bit that differs, so clustered points cost no more than spread ones.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Sort(Span<Entry> entries, Span<Entry> scratch, Span<int> order, bool exact)
    {
        ulong differing = 0;
        if (entries.Length > SmallBucket)
        {
            foreach (Entry entry in entries)
                differing |= entry.Key ^ entries[0].Key;
        }
        else if (exact)
        {
            InsertionSort(entries);
        }

        if (differing == 0)
        {
            for (int i = 0; i < entries.Length; i++)
                order[i] = entries[i].Index;
            return;
        }

        int bits = Math.Min(MaxRadixBits, BitOperations.Log2((uint)entries.Length));
        int shift = Math.Max(0, BitOperations.Log2(differing) + 1 - bits);
        int mask = (1 << bits) - 1;
        Span<int> next = stackalloc int[mask + 2];
        next.Clear();
        foreach (Entry entry in entries)
            next[((int)(entry.Key >> shift) & mask) + 1]++;
        for (int bucket = 0; bucket <= mask; bucket++)
            next[bucket + 1] += next[bucket];
        foreach (Entry entry in entries)
            scratch[next[(int)(entry.Key >> shift) & mask]++] = entry;

        for (int bucket = 0, start = 0; bucket <= mask; start = next[bucket++])
        {
            int end = next[bucket];
            if (end > start)
                Sort(scratch[start..end], entries[start..end], order[start..end], exact);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void InsertionSort(Span<Entry> entries)
    {
        for (int i = 1; i < entries.Length; i++)
        {
            Entry entry = entries[i];
            int j = i;
            for (; j > 0 && entries[j - 1].Key > entry.Key; j--)
                entries[j] = entries[j - 1];
            entries[j] = entry;
        }
    }

    /// <summary>
    /// A coordinate as 21 bits, with two zero bits after each. The offset keeps 0 and ±1 off the cells' borders.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Spread(double coordinate)
    {
        ulong x = (ulong)double.ConvertToIntegerNative<long>((coordinate + 1.0003217) * 1048000) & 0x1FFFFF;
        x = (x | (x << 32)) & 0x1F00000000FFFF;
        x = (x | (x << 16)) & 0x1F0000FF0000FF;
        x = (x | (x << 8)) & 0x100F00F00F00F00F;
        x = (x | (x << 4)) & 0x10C30C30C30C30C3;
        return (x | (x << 2)) & 0x1249249249249249;
    }

    private readonly record struct Entry(ulong Key, int Index);
}
