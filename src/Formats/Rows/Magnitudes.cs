using System.Numerics;
using System.Runtime.CompilerServices;

namespace Starfit.Formats.Rows;

internal static class Magnitudes
{
    /// <summary>Whether every number lies within a limit of zero, as no NaN does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool AreAtMost(ReadOnlySpan<double> numbers, double limit)
    {
        Vector<long> within = Vector<long>.AllBitsSet;
        for (; numbers.Length >= Vector<double>.Count; numbers = numbers[Vector<double>.Count..])
            within &= Vector.LessThanOrEqual(Vector.Abs(new Vector<double>(numbers)), new Vector<double>(limit));

        bool all = within == Vector<long>.AllBitsSet;
        foreach (double number in numbers)
            all &= Math.Abs(number) <= limit;
        return all;
    }
}
