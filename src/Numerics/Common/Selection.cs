using System.Runtime.CompilerServices;

namespace Starfit.Numerics.Common;

internal static class Selection
{
    /// <summary>
    /// Reorders keys and items alike so that the <paramref name="count"/> smallest keys come first, in expected linear time.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void MoveSmallestFirst(Span<double> keys, Span<int> items, int count)
    {
        for (int low = 0, high = keys.Length - 1; low < high && count <= high;)
        {
            double pivot = keys[low + (int)(Scramble.Of((ulong)(low + high)) % (ulong)(high - low + 1))];
            int i = low, j = high;
            while (i <= j)
            {
                while (keys[i] < pivot)
                    i++;
                while (keys[j] > pivot)
                    j--;
                if (i <= j)
                {
                    (keys[i], keys[j], items[i], items[j]) = (keys[j], keys[i], items[j], items[i]);
                    i += 1;
                    j -= 1;
                }
            }

            if (count <= j)
                high = j;
            else if (count >= i)
                low = i;
            else
                return;
        }
    }

    /// <summary>The middle of some numbers, or the upper of the two in the middle.</summary>
    public static double Median(List<double> numbers)
    {
        numbers.Sort();
        return numbers[numbers.Count / 2];
    }
}
