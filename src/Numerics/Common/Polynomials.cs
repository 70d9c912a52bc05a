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
        double[] result = new double[terms], chebyshev = new double[terms + 1], before = new double[terms + 1];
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

    /// <summary>The nodes and weights of the Gauss-Legendre rule on [0, 1].</summary>
    public static (double Node, double Weight)[] GaussRule(int count)
    {
        var rule = new (double, double)[count];
        for (int i = 0; i < count; i++)
        {
            double x = double.CosPi((i + 0.75) / (count + 0.5)), slope = 1;
            for (int step = 0; step < 6; step++)
            {
                double value = x, before = 1;
                for (int k = 1; k < count; k++)
                    (value, before) = (((((2 * k) + 1) * x * value) - (k * before)) / (k + 1), value);
                slope = count * (before - (x * value)) / ((1 - x) * (1 + x));
                x -= value / slope;
            }

            rule[i] = ((1 + x) / 2, 1 / ((1 - x) * (1 + x) * slope * slope));
        }

        return rule;
    }
}
