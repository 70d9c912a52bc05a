using MathNet.Numerics;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Harmonics;

/// <summary>
/// A series continued harmonically off the unit sphere: degree l is multiplied by r^l inside and by r^−(l+1) outside. Either way
/// that is exp(−l·t), times 1/r outside. Nodes are grouped in shells of t, and within a shell the field is interpolated between a
/// few spheres, each of which takes one transform.
/// </summary>
internal static class Continuation
{
    private const double Tolerance = 1e-13;

    /// <summary>On a shell from t to 2t, Chebyshev interpolation gains a factor 5.8 with each sphere, at any degree.</summary>
    private const int MostSpheres = 20;

    /// <summary>The fields of <see cref="SphereSeries.Fields"/>, each node at its own radius.</summary>
    /// <param name="coefficients">The series.</param>
    /// <param name="nodes">The directions.</param>
    /// <param name="radii">Their radii.</param>
    /// <param name="exterior">The sources lie inside, so that the outer formula also holds under the sphere.</param>
    /// <param name="slopes">Whether to give the slopes too.</param>
    public static double[][] Fields(double[] coefficients, Nodes nodes, double[] radii, bool exterior, bool slopes)
    {
        int degree = SphereSeries.DegreeOf(coefficients);
        double[] t = Array.ConvertAll(radii, r => Math.Min(700, exterior ? Math.Log(r) : Math.Abs(Math.Log(r))));
        double[][] fields = [.. Enumerable.Range(0, slopes ? 3 : 1).Select(_ => new double[nodes.Count])];

        // Where the factors fall, each shell is twice as thick as the last. Where they grow, all are thin.
        int ShellOf(int node)
        {
            double depth = t[node] * degree / 2;
            return depth < 0 ? (int)depth - 1 : Math.ILogB(Math.Max(0.5, depth)) + 1;
        }

        foreach (int[] shell in Enumerable.Range(0, nodes.Count).GroupBy(ShellOf).Select(group => group.ToArray()))
        {
            double[][] part = InShell(coefficients, nodes.Pick(shell), Array.ConvertAll(shell, node => t[node]), slopes);
            for (int field = 0; field < fields.Length; field++)
            {
                foreach ((int i, int node) in shell.Index())
                    fields[field][node] = part[field][i] / (exterior || radii[node] > 1 ? radii[node] : 1);
            }
        }

        return fields;
    }

    private static double[][] InShell(double[] coefficients, Nodes nodes, double[] t, bool slopes)
    {
        double low = t.Min();
        double high = t.Max();
        int degree = (int)Math.Min(SphereSeries.DegreeOf(coefficients), low > 0 ? 1 + (45 / low) : int.MaxValue);
        int spheres = 1;
        for (double step = degree * (high - low) / 4, error = step; error > 1e-16 && spheres < MostSpheres;)
            error *= step / ++spheres;

        double[] levels = [.. FindRoots.ChebychevPolynomialFirstKind(spheres, low, high).Distinct()];
        using NodeTransform transform = new SphereBasis(degree).At(nodes, Tolerance);
        double[][] sums = [.. Enumerable.Range(0, slopes ? 3 : 1).Select(_ => new double[t.Length])];
        foreach (double level in levels)
        {
            double[] weights = [.. Enumerable.Repeat(1.0, t.Length)];
            foreach (double other in levels.Where(other => other != level))
            {
                for (int i = 0; i < t.Length; i++)
                    weights[i] *= (t[i] - other) / (level - other);
            }

            double[] damped = Vectors.Times(SphericalHarmonics.PerDegree(degree, l => Math.Exp(-l * level)), coefficients);
            foreach ((double[] sum, double[] field) in sums.Zip(SphereSeries.Fields(transform, nodes, damped, slopes)))
                Vectors.Add(sum, Vectors.Times(weights, field));
        }

        return sums;
    }
}
