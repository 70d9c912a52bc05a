using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Harmonics;

/// <summary>
/// A preconditioner for least squares on uneven data. Near a place with the density ρ, the system multiplies degree l by about
/// ρ + d(l), where d is the penalty. A diagonal can invert that for one ρ only, and leaves the smooth fields in a gap to
/// thousands of iterations. So this adds a term for each octave of degrees: blur to that scale, multiply on a grid by what 1/(ρ +
/// d) gains in the octave, and blur again. Where the data are even, the terms are too small to keep.
/// </summary>
internal sealed class MultilevelPreconditioner
{
    /// <summary>The share of the highest density under which the finest scale sees only ripples. Empirical.</summary>
    private const double Ripple = 0.02;

    private readonly double[] _diagonal;
    private readonly List<Level> _levels = [];

    /// <param name="density">The coefficients of the weights.</param>
    /// <param name="penalties">For each coefficient. They may grow like a power of the degree, and no faster.</param>
    public MultilevelPreconditioner(double[] density, double[] penalties)
    {
        int degree = SphereSeries.DegreeOf(density);
        double Penalty(double l) => penalties[SphericalHarmonics.Index((int)l, 0)];

        (GaussGrid grid, double[] seen) = SmoothedDensity(density, degree, degree / 4.5);
        double most = seen.Max();
        double finest = Penalty(degree) + (Ripple * most);
        _diagonal = Array.ConvertAll(penalties, penalty => 1 / (most + penalty));
        Keep(_ => 1, finest, rho => (1 / (rho + finest)) - (1 / (most + finest)));

        for (double k = degree / 2.0; k >= 1; k /= 2)
        {
            double here = Penalty(k);
            double finer = Penalty(2 * k);
            double scale = k;
            if (here < 1e-12 * most)
                break;
            (grid, seen) = SmoothedDensity(density, (int)Math.Min(degree, 8 * k), k);
            Keep(l => Math.Exp(-0.5 * l * (l + 1) / (scale * scale)), here, rho => (1 / (rho + here)) - (1 / (rho + finer)));
        }

        void Keep(Func<int, double> blur, double penalty, Func<double, double> gain)
        {
            double[] gains = Array.ConvertAll(seen, rho => Math.Max(0, gain(rho)));
            double[] damping = SphericalHarmonics.PerDegree(grid.Degree, blur);
            if (gains.Max() * (most + penalty) > 3)
                _levels.Add(new(grid.Transform(), damping, Vectors.Times(gains, grid.Weights())));
        }
    }

    public double[] Apply(double[] residual)
    {
        double[] result = Vectors.Times(residual, _diagonal);
        foreach ((NodeTransform grid, double[] blur, double[] gains) in _levels)
        {
            double[] term = Vectors.Times(blur, NormalEquations.FirstKind(grid, gains, Vectors.Times(blur, residual)));
            Vectors.Add(result.AsSpan(0, term.Length), term);
        }

        return result;
    }

    /// <summary>A quadrature grid for a degree, and on it the density that a Gaussian bump of the scale k would meet.</summary>
    private static (GaussGrid Grid, double[] Density) SmoothedDensity(double[] density, int degree, double k)
    {
        var grid = new GaussGrid(degree);
        double[] blur = SphericalHarmonics.PerDegree(degree, l => l == 0 ? 1 : Math.Exp(-0.25 * l * (l + 1) / (k * k)));
        return (grid, Array.ConvertAll(grid.Transform().Forward(Vectors.Times(blur, density)), Math.Abs));
    }

    private sealed record Level(NodeTransform Grid, double[] Blur, double[] Gains);
}
