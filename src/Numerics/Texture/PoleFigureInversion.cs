using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Texture;

/// <summary>What an inversion is run with.</summary>
/// <param name="Halfwidth">Of the kernels, in degrees.</param>
/// <param name="Uniform">The share of the volume that is spread evenly.</param>
/// <param name="Iterations">Null to hold some points out, and to stop when they are predicted no better.</param>
internal sealed record InversionStep(double Halfwidth, double Uniform, int? Iterations = null);

/// <summary>How an inversion ended.</summary>
/// <param name="Iterations">Those after which the held-out error was least.</param>
/// <param name="Error">That error: a mean square in multiples of a random distribution, relative to the density.</param>
/// <param name="Floor">The least pole density then, which bounds the uniform share.</param>
internal readonly record struct InversionScore(int Iterations, double Error, double Floor);

/// <summary>
/// Finds non-negative volumes of kernels on a grid whose pole figures are the measured ones, each up to a factor. It raises the
/// likelihood of counts by multiplicative steps (Richardson-Lucy, over-relaxed, with Nesterov momentum). They start from no
/// texture and keep every volume positive, which settles the odd part of the density that no pole figure holds.
/// </summary>
internal sealed class PoleFigureInversion : IDisposable
{
    /// <summary>
    /// The noise of a point is taken to grow as its density plus this, so that empty regions are not held exact.
    /// </summary>
    private const double Background = 0.2;

    /// <summary>The grid's spacing, in half-widths. Empirical: equal volumes then make a density that is level to 1e-4.</summary>
    private const double Spacing = 1.1;

    private const int MostIterations = 400;
    private const int Folds = 5;

    private readonly TextureSymmetry _symmetry;
    private readonly PoleFigure[] _figures;
    private readonly InversionStep _step;
    private readonly OrientationGrid _grid;
    private readonly PoleOperator[] _operators;

    /// <summary>For each point of each figure, 1 if it is fitted and 0 if it is held out.</summary>
    private readonly double[][] _used;

    private double[] _volumes;

    public PoleFigureInversion(TextureSymmetry symmetry, PoleFigure[] figures, InversionStep step)
    {
        _symmetry = symmetry;
        _figures = figures;
        _step = step;
        _grid = OrientationGrid.For(symmetry.CrystalGroup(), Spacing * step.Halfwidth);
        Rotation[] centres = _grid.Rotations();
        _operators = Array.ConvertAll(figures, figure => new PoleOperator(symmetry, new(step.Halfwidth), centres, figure));
        _used = [.. figures.Select((figure, index) =>
            figure.Polar.Zip(figure.Azimuth, (polar, azimuth) => IsHeldOut(index, polar, azimuth) ? 0.0 : 1).ToArray())];
        _volumes = Array.ConvertAll(_grid.Weights, weight => (1 - step.Uniform) * weight);
    }

    /// <summary>About what an inversion takes. The constants are empirical.</summary>
    public static Cost CostOf(TextureSymmetry symmetry, IEnumerable<Reflection[]> figures, double halfwidth)
    {
        LaueGroup crystal = symmetry.CrystalGroup();
        double volume = 8 * Math.PI * Math.PI / crystal.Fold / (crystal.Dyad is null ? 1 : 2);
        double centres = volume / Math.Pow(double.DegreesToRadians(Spacing * halfwidth), 3);
        double nodes = centres * figures.Sum(figure => symmetry.Poles(figure).Length);
        return new Cost(MostIterations * 3e-8 * nodes, (50 * nodes) + (150 * centres));
    }

    public InversionScore Run(CancellationToken cancellation)
    {
        double[] seen = new double[_volumes.Length];
        for (int figure = 0; figure < _figures.Length; figure++)
            _operators[figure].AddAdjoint(_used[figure], seen);

        double unseen = 1e-3 * seen.Max();

        // The state is the logarithms of the volumes. A step that lowers the likelihood is taken back, and tried shorter.
        double[] best = Array.ConvertAll(_volumes, Math.Log);
        double[] tried = best;
        double[] stepped = best;
        double[] rises = [];
        double length = 2;
        double least = double.PositiveInfinity;
        int run = 0;
        InversionScore score = new(0, double.PositiveInfinity, 0);
        int gained = 0;
        for (int iteration = 0; iteration <= (_step.Iterations ?? Math.Min(MostIterations, 25 + (3 * gained / 2))); iteration++)
        {
            cancellation.ThrowIfCancellationRequested();
            double[] volumes = Normalised(tried);
            double[] gradient = new double[seen.Length];
            (double deviance, double error, double floor) = Compare(volumes, gradient);
            if (deviance <= least)
            {
                least = deviance;
                best = tried;
                _volumes = volumes;
                length *= 1.05;
                run++;
                rises =
                    [.. gradient.Zip(seen, (slope, all) => Math.Log(Math.Clamp(1 + (slope / Math.Max(all, unseen)), 0.2, 5)))];
                gained = error < 0.997 * score.Error ? iteration : gained;
                score = error < score.Error || gained == iteration ? new InversionScore(iteration, error, floor) : score;
            }
            else
            {
                length *= 0.6;
                run = 1;
            }

            double[] before = stepped;
            stepped = [.. best];
            tried = new double[best.Length];
            Vectors.Add(stepped, rises, length);
            Vectors.Add(tried, stepped, 1 + ((run - 1.0) / (run + 2)));
            Vectors.Add(tried, before, -(run - 1.0) / (run + 2));
        }

        return score;
    }

    public OrientationDensity Density()
    {
        RotationBasis basis = OrientationDensity.BasisFor(_step.Halfwidth);
        using NodeTransform transform = basis.At(_grid.Nodes, OrientationDensity.Tolerance);
        double[] moments = OrientationDensity.Symmetrised(_symmetry, basis.Degree, transform.Adjoint(_volumes));
        return OrientationDensity.Of(_symmetry, _step.Halfwidth, moments, _step.Uniform);
    }

    public void Dispose() => Array.ForEach(_operators, each => each.Dispose());

    /// <summary>By place, so that the repeats of one direction, as at the pole, go together.</summary>
    private bool IsHeldOut(int figure, double polar, double azimuth) => _step.Iterations is null
        && Scramble.Of(LonLat.ToPoint(azimuth, 90 - polar).CellHash(1e-4) + (ulong)figure) % Folds == 0;

    private double[] Normalised(double[] logarithms)
    {
        double top = logarithms.Max();
        double[] volumes = Array.ConvertAll(logarithms, logarithm => Math.Exp(Math.Max(logarithm - top, -100)));
        double scale = (1 - _step.Uniform) / volumes.Sum();
        return Array.ConvertAll(volumes, volume => scale * volume);
    }

    /// <summary>Compares some volumes' pole figures with the measured ones, and adds up the likelihood's gradient.</summary>
    private Comparison Compare(double[] volumes, double[] gradient)
    {
        double deviance = 0;
        double squares = 0;
        int held = 0;
        double floor = double.PositiveInfinity;
        for (int figure = 0; figure < _figures.Length; figure++)
        {
            double[] measured = _figures[figure].Values;
            double[] used = _used[figure];
            double[] model = Array.ConvertAll(_operators[figure].Forward(volumes), value => Math.Max(0, value) + _step.Uniform);
            double scale = Vectors.Dot(model, used) / Math.Max(Vectors.Dot(measured, used), 1e-3 * measured.Sum());
            double[] excess = new double[model.Length];
            for (int i = 0; i < model.Length; i++)
            {
                double expected = model[i] + Background;
                double found = Math.Max(0, (scale * measured[i]) + Background);
                double term = 2 * ((found > 0 ? found * Math.Log(found / expected) : 0) - found + expected);
                if (used[i] > 0)
                {
                    deviance += term;
                }
                else
                {
                    squares += term;
                    held++;
                }

                excess[i] = used[i] * ((found / expected) - 1);
                floor = Math.Min(floor, model[i]);
            }

            _operators[figure].AddAdjoint(excess, gradient);
        }

        return new Comparison(deviance, held > 0 ? squares / held : deviance, floor);
    }

    /// <summary>The deviance at the fitted points, the error at the held-out ones, and the least pole density.</summary>
    private readonly record struct Comparison(double Deviance, double Error, double Floor);
}
