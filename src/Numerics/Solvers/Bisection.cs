namespace Starfit.Numerics.Solvers;

internal static class Bisection
{
    /// <summary>
    /// Halves a positive interval in the logarithm, and returns its upper end, at which a falling function is known to be under
    /// its level. Error bounds rest on that, and MathNet's root finders may end on either side.
    /// </summary>
    public static double UpperBound(Func<double, bool> isTooLow, double low, double high, int steps)
    {
        for (int step = 0; step < steps; step++)
        {
            double middle = Math.Sqrt(low * high);
            if (isTooLow(middle))
                low = middle;
            else
                high = middle;
        }

        return high;
    }
}
