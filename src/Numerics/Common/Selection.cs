using System.Runtime.CompilerServices;
using MathNet.Numerics.Statistics;

namespace Starfit.Numerics.Common;

internal static class Selection
{
    /// <summary>
    /// Reorders keys and items alike so that the <paramref name="count"/> smallest keys come first, in expected linear time.
    /// MathNet selects among keys alone.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void MoveSmallestFirst(Span<double> keys, Span<int> items, int count)
    {
        for (int low = 0, high = keys.Length - 1; low < high && count <= high;)
        {
            double pivot = keys[low + (int)(Scramble.Of((ulong)(low + high)) % (ulong)(high - low + 1))];
            int i = low;
            int j = high;
            while (i <= j)
            {
                while (keys[i] < pivot)
                    i++;
                while (keys[j] > pivot)
                    j--;
                if (i <= j)
                {
                    (keys[i], keys[j]) = (keys[j], keys[i]);
                    (items[i], items[j]) = (items[j], items[i]);
                    i++;
                    j--;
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
    public static double Median(List<double> numbers) =>
        ArrayStatistics.OrderStatisticInplace([.. numbers], (numbers.Count / 2) + 1);
}
