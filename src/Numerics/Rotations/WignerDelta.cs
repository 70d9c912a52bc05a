using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Rotations;

/// <summary>
/// The table of Δˡₖₙ = dˡₖₙ(90°). Every transform of a process shares it, and it grows to the highest degree asked for.
/// </summary>
internal static class WignerDelta
{
    private static readonly Lock Gate = new();
    private static double[][] s_table = [];

    /// <summary>For each degree l, rows k = 0 to l that hold Δₖ,|r| for r = −l to l; and then a vector of zeros.</summary>
    public static double[][] UpTo(int degree)
    {
        lock (Gate)
            return s_table = s_table.Length > degree ? s_table : Compute(degree);
    }

    private static double[][] Compute(int degree)
    {
        double[][] table =
            [.. Enumerable.Range(0, degree + 1).Select(l => new double[((l + 1) * ((2 * l) + 1)) + SimdDispatch.MaxLanes])];
        double[] values = new double[degree + 1];
        for (int k = 0; k <= degree; k++)
        {
            for (int n = 0; n <= degree; n++)
            {
                Wigner.SmallD(k, n, 90, values);
                for (int l = Math.Max(k, n); l <= degree; l++)
                    table[l][(k * ((2 * l) + 1)) + l - n] = table[l][(k * ((2 * l) + 1)) + l + n] = values[l];
            }
        }

        return table;
    }
}
