using System.Runtime.CompilerServices;

namespace Starfit.Numerics;

internal static class CountingSort
{
    /// <summary>
    /// Groups the indices of <paramref name="keys"/> by key: those with key k are Members[First[k]..First[k + 1]], in rising
    /// order.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (int[] First, int[] Members) Group(ReadOnlySpan<int> keys, int keyCount)
    {
        int[] first = new int[keyCount + 1];
        foreach (int key in keys)
            first[key]++;
        for (int key = 0; key < keyCount; key++)
            first[key + 1] += first[key];

        int[] members = GC.AllocateUninitializedArray<int>(keys.Length);
        for (int i = keys.Length - 1; i >= 0; i--)
            members[--first[keys[i]]] = i;
        return (first, members);
    }
}
