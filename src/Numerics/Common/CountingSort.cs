using System.Runtime.CompilerServices;

namespace Starfit.Numerics.Common;

internal static class CountingSort
{
    /// <summary>
    /// Groups the indices of <paramref name="keys"/> by key: those with key k are Members[First[k]..First[k + 1]], in rising
    /// order.
    /// </summary>
    public static (int[] First, int[] Members) Group(ReadOnlySpan<int> keys, int keyCount)
    {
        int[] members = GC.AllocateUninitializedArray<int>(keys.Length);
        return (Group(keys, keyCount, members), members);
    }

    /// <summary>The same, with the members in the caller's memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int[] Group(ReadOnlySpan<int> keys, int keyCount, Span<int> members)
    {
        int[] first = new int[keyCount + 1];
        foreach (int key in keys)
            first[key]++;
        for (int key = 0; key < keyCount; key++)
            first[key + 1] += first[key];

        for (int i = keys.Length - 1; i >= 0; i--)
            members[--first[keys[i]]] = i;
        return first;
    }
}
