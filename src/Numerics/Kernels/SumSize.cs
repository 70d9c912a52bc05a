using System.Runtime.CompilerServices;

namespace Starfit.Numerics.Kernels;

/// <summary>How many sources and targets a sum has, and how near they lie to each other.</summary>
/// <param name="Sources">The number of sources.</param>
/// <param name="Targets">The number of targets.</param>
/// <param name="Shares">Entry i is the share of pairs whose squared distance is under 2^(4 − i).</param>
internal sealed record SumSize(long Sources, long Targets, double[] Shares)
{
    /// <summary>
    /// Samples of this size show shares down to a millionth, below which the pairs cost less than finding them.
    /// </summary>
    public const int SampleRows = 1000;

    private const int Octaves = 48;
    private const int Top = 4;

    /// <summary>The <see cref="Shares"/> of two embedded samples. Points that coincide are not counted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Measure(double[][] sources, double[][] targets)
    {
        double[] shares = new double[Octaves];
        double[] squares = new double[sources[0].Length];
        double each = 1.0 / squares.Length / targets[0].Length;
        for (int target = 0; target < targets[0].Length; target++)
        {
            Array.Clear(squares);
            for (int axis = 0; axis < sources.Length; axis++)
            {
                double[] column = sources[axis];
                double x = targets[axis][target];
                for (int i = 0; i < squares.Length; i++)
                    squares[i] += (column[i] - x) * (column[i] - x);
            }

            foreach (double square in squares)
            {
                int octave = Top + 1022 - (int)(BitConverter.DoubleToInt64Bits(square) >> 52);
                shares[Math.Clamp(octave, 0, Octaves - 1)] += square > 0 ? each : 0;
            }
        }

        for (int i = Octaves - 2; i >= 0; i--)
            shares[i] += shares[i + 1];
        return shares;
    }

    public double ShareWithin(double reach)
    {
        double place = Math.Clamp(Top - Math.Log2(reach), 0, Octaves - 1.001);
        return double.Lerp(Shares[(int)place], Shares[(int)place + 1], place % 1);
    }
}
