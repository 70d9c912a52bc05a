using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Transforms;
using static Starfit.Numerics.Harmonics.SphericalHarmonics;

namespace Starfit.Numerics.Harmonics;

/// <summary>What can be read from the coefficients of a series of <see cref="SphericalHarmonics"/>.</summary>
internal static class SphereSeries
{
    public static int DegreeOf(double[] coefficients) => DegreeAt(coefficients.Length - 1);

    /// <summary>The series cut, or filled with zeros, to a degree.</summary>
    public static double[] ToDegree(double[] coefficients, int degree)
    {
        Array.Resize(ref coefficients, Count(degree));
        return coefficients;
    }

    /// <summary>For each degree, its share of the field's mean square.</summary>
    public static double[] Power(double[] coefficients) =>
        [.. Enumerable.Range(0, DegreeOf(coefficients) + 1).Select(l => coefficients[(l * l)..Count(l)]).Select(
            c => Vectors.Dot(c, c))];

    /// <summary>Gauss's rule for the mean over the sphere. It is exact under the degree of twice the rings.</summary>
    public static (Nodes Nodes, double[] Weights) Quadrature(int rings)
    {
        int steps = 2 * rings;
        double[] longitudes = new double[rings * steps];
        double[] latitudes = new double[rings * steps];
        double[] weights = new double[rings * steps];
        foreach ((int ring, (double node, double weight)) in Polynomials.GaussRule(rings).Index())
        {
            latitudes.AsSpan(ring * steps, steps).Fill(180 * double.AsinPi((2 * node) - 1));
            weights.AsSpan(ring * steps, steps).Fill(weight / steps);
            for (int step = 0; step < steps; step++)
                longitudes[(ring * steps) + step] = 360.0 * step / steps;
        }

        return (new Nodes(longitudes, latitudes), weights);
    }

    /// <summary>
    /// The values at a transform's nodes and, if asked for, the slopes per radian to the east and to the north.
    /// </summary>
    public static double[][] Fields(NodeTransform transform, Nodes nodes, double[] coefficients, bool slopes)
    {
        double[] values = transform.Forward(coefficients);
        if (!slopes)
            return [values];

        double[][] parts = Array.ConvertAll(Gradient(coefficients), transform.Forward);
        for (int i = 0; i < values.Length; i++)
        {
            var gradient = new Vec3(parts[0][i], parts[1][i], parts[2][i]);
            (Vec3 east, Vec3 north) = LonLat.Compass(nodes[0][i], nodes[1][i]);
            parts[0][i] = gradient.Dot(east);
            parts[1][i] = gradient.Dot(north);
        }

        return [values, parts[0], parts[1]];
    }

    /// <summary>
    /// The x, y and z derivatives of the field's harmonic extension, which are series of one degree less. Unlike derivatives in
    /// longitude and latitude, they have no trouble at the poles.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[][] Gradient(double[] coefficients)
    {
        double[] x = new double[coefficients.Length];
        double[] y = new double[x.Length];
        double[] z = new double[x.Length];
        for (int l = 1, degree = DegreeOf(coefficients); l <= degree; l++)
        {
            double ratio = ((2.0 * l) + 1) / ((2 * l) - 1);
            for (int m = 0; m <= l; m++)
            {
                double c = coefficients[Index(l, m)];
                double s = m == 0 ? 0 : coefficients[Index(l, -m)];
                double up = -0.5 * Math.Sqrt(ratio * (l - m) * (l - m - 1) * (m == 0 ? 2 : 1));
                double down = 0.5 * Math.Sqrt(ratio * (l + m) * (l + m - 1) * (m == 1 ? 2 : 1));
                Add(z, l - 1, m, Math.Sqrt(ratio * (l - m) * (l + m)), c, s);
                Add(x, l - 1, m + 1, up, c, s);
                Add(x, l - 1, m - 1, down, c, s);
                Add(y, l - 1, m + 1, up, -s, c);
                Add(y, l - 1, m - 1, down, s, -c);
            }
        }

        return [x, y, z];
    }

    private static void Add(double[] series, int l, int m, double factor, double cosine, double sine)
    {
        if (m >= 0 && m <= l)
            series[Index(l, m)] += factor * cosine;
        if (m > 0 && m <= l)
            series[Index(l, -m)] += factor * sine;
    }
}
