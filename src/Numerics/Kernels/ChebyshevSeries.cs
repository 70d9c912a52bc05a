using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Kernels;

/// <summary>A smooth function of a squared distance from 0 to some range, as a short Chebyshev series.</summary>
internal static class ChebyshevSeries
{
    /// <summary>The fewest of so many terms that meet a tolerance.</summary>
    public static double[] Fit(Func<double, double> function, double range, int most, double tolerance)
    {
        double[] series = Polynomials.Chebyshev(x => function(range * (1 + x) / 2), most);
        int terms = series.Length;
        for (double dropped = 0; terms > 1 && (dropped += Math.Abs(series[terms - 1])) < tolerance;)
            terms--;
        return series[..terms];
    }

    /// <summary>The series at one argument, which may lie outside the range.</summary>
    public static unsafe double At(double[] series, double range, double square)
    {
        OneLane argument = OneLane.All(square);
        OneLane negative = default;
        Subtract(series, range, &argument, &negative, 1);
        return -OneLane.Sum(negative);
    }

    /// <summary>Takes the series from some values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static unsafe void Subtract<T>(double[] series, double range, T* squares, T* values, int count)
        where T : unmanaged, ILanes<T>
    {
        T slope = T.All(4 / range);
        T two = T.All(2);
        T half = T.All(0.5);

        // Clenshaw's recurrence, on four vectors at a time to hide its latency. The last ones may repeat.
        for (int i = 0; i < count; i += 4)
        {
            int j = Math.Min(i + 1, count - 1);
            int k = Math.Min(i + 2, count - 1);
            int l = Math.Min(i + 3, count - 1);
            T xa = (slope * squares[i]) - two;
            T xb = (slope * squares[j]) - two;
            T xc = (slope * squares[k]) - two;
            T xd = (slope * squares[l]) - two;
            T a = default, b = default, c = default, d = default, a2 = default, b2 = default, c2 = default, d2 = default;
            for (int n = series.Length - 1; n > 0; n--)
            {
                T term = T.All(series[n]);
                (a, a2) = (T.MultiplyAdd(xa, a, term - a2), a);
                (b, b2) = (T.MultiplyAdd(xb, b, term - b2), b);
                (c, c2) = (T.MultiplyAdd(xc, c, term - c2), c);
                (d, d2) = (T.MultiplyAdd(xd, d, term - d2), d);
            }

            T first = T.All(series[0]);
            a = values[i] - T.MultiplyAdd(half * xa, a, first - a2);
            b = values[j] - T.MultiplyAdd(half * xb, b, first - b2);
            c = values[k] - T.MultiplyAdd(half * xc, c, first - c2);
            d = values[l] - T.MultiplyAdd(half * xd, d, first - d2);
            values[i] = a;
            values[j] = b;
            values[k] = c;
            values[l] = d;
        }
    }
}
