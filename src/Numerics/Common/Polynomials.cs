using MathNet.Numerics.Integration;

namespace Starfit.Numerics.Common;

internal static class Polynomials
{
    /// <summary>The Chebyshev series that agrees with a function at the Chebyshev points of [−1, 1].</summary>
    public static double[] Chebyshev(Func<double, double> function, int terms)
    {
        double[] samples = [.. Enumerable.Range(0, terms).Select(j => function(double.CosPi((j + 0.5) / terms)))];
        double[] series = new double[terms];
        for (int k = 0; k < terms; k++)
        {
            for (int j = 0; j < terms; j++)
                series[k] += samples[j] * double.CosPi(k * ((2 * j) + 1) % (4 * terms) / (2.0 * terms));
            series[k] *= (k == 0 ? 1.0 : 2) / terms;
        }

        return series;
    }

    /// <summary>The polynomial of <see cref="Chebyshev"/>, in rising powers.</summary>
    public static double[] Interpolate(Func<double, double> function, int terms)
    {
        double[] series = Chebyshev(function, terms);
        double[] result = new double[terms];
        double[] chebyshev = new double[terms + 1];
        double[] before = new double[terms + 1];
        chebyshev[0] = 1;
        for (int k = 0; k < terms; k++)
        {
            double factor = k == 0 ? 1 : 2;
            for (int power = 0; power <= k; power++)
                result[power] += series[k] * chebyshev[power];
            for (int power = 0; power <= k + 1; power++)
                before[power] = (power > 0 ? factor * chebyshev[power - 1] : 0) - before[power];
            (chebyshev, before) = (before, chebyshev);
        }

        return result;
    }

    /// <summary>The nodes, in falling order, and the weights of the Gauss-Legendre rule on [0, 1].</summary>
    public static (double Node, double Weight)[] GaussRule(int count)
    {
        // MathNet's weights err by 4e-11 at 48 nodes and by 5e-7 at 1,000, so they are computed here, after one Newton step.
        double[] nodes = new GaussLegendreRule(-1, 1, count).Abscissas;
        double[] legendre = new double[count + 1];
        (double Value, double Slope) At(double x)
        {
            Legendre(x, legendre);
            return (legendre[count], count * (legendre[count - 1] - (x * legendre[count])) / ((1 - x) * (1 + x)));
        }

        var rule = new (double, double)[count];
        for (int i = 0; i < count; i++)
        {
            double x = nodes[count - 1 - i];
            (double value, double slope) = At(x);
            x -= value / slope;
            slope = At(x).Slope;
            rule[i] = ((1 + x) / 2, 1 / ((1 - x) * (1 + x) * slope * slope));
        }

        return rule;
    }

    /// <summary>Writes P₀(x), P₁(x), …, as many as there is room for.</summary>
    public static void Legendre(double x, Span<double> values)
    {
        double value = 1;
        double before = 0;
        for (int n = 0; n < values.Length; n++)
        {
            values[n] = value;
            (value, before) = (((((2 * n) + 1) * x * value) - (n * before)) / (n + 1), value);
        }
    }
}
