using MathNet.Numerics.Interpolation;

namespace Starfit.Numerics.Solvers;

/// <summary>
/// Chooses a penalty's weight by the error at held-out rows. It walks from heavy smoothing to light, since each solve is then a
/// good start for the next and the dear ones come only if they pay.
/// </summary>
/// <param name="start">A weight that is likely too heavy.</param>
/// <param name="light">Above this weight, an error that stands still may only mean that everything is smoothed away.</param>
/// <param name="negligible">An error that cannot be bettered.</param>
internal sealed class SmoothingSearch(double start, double light, double negligible)
{
    private const int MostTrials = 24;

    /// <summary>A change of the error by less than this share counts as none.</summary>
    private const double Gain = 1e-3;

    private readonly List<(double Smoothing, double Error)> _trials = [];

    public IReadOnlyList<(double Smoothing, double Error)> Trials => _trials;

    public (double Smoothing, double Error) Best => _trials.MinBy(trial => trial.Error);

    /// <param name="tryAsync">The held-out error at a weight, and whether the solve behind it converged.</param>
    public async Task<double> RunAsync(Func<double, Task<(double Error, bool Converged)>> tryAsync)
    {
        double smoothing = start;
        double before = double.PositiveInfinity;
        while (_trials.Count < MostTrials)
        {
            (double error, bool converged) = await tryAsync(smoothing);
            if (!converged && _trials.Count > 0)
                break;
            _trials.Add((smoothing, error));
            bool goOn = error < (1 - Gain) * before || (smoothing > light && error < 1.05 * Best.Error);
            if (!goOn || error <= negligible)
                break;

            // An error that falls with the weight is all bias, and the end is far off.
            smoothing /= _trials.Count > 1 && error < before / 6 ? 100 : 10;
            before = error;
        }

        for (smoothing = start; Best.Smoothing == smoothing && Best.Error > negligible && _trials.Count < MostTrials;)
        {
            before = Best.Error;
            smoothing *= 10;
            _trials.Add((smoothing, (await tryAsync(smoothing)).Error));
            if (Best.Error > (1 - Gain) * before)
                break;
        }

        return Vertex();
    }

    /// <summary>The lowest point of the parabola through the best trial and its neighbours, in logarithms.</summary>
    private double Vertex()
    {
        (double Smoothing, double Error)[] sorted = [.. _trials.Order()];
        int best = Array.FindIndex(sorted, trial => trial.Smoothing == Best.Smoothing);
        if (best == 0 || best == sorted.Length - 1)
            return Best.Smoothing;
        double[] x = Array.ConvertAll(sorted[(best - 1)..(best + 2)], trial => Math.Log(trial.Smoothing));
        double[] y = Array.ConvertAll(sorted[(best - 1)..(best + 2)], trial => Math.Log(trial.Error));
        var parabola = new NevillePolynomialInterpolation(x, y);
        double curvature = parabola.Differentiate2(x[1]);
        return curvature > 0 ? Math.Exp(x[1] - (parabola.Differentiate(x[1]) / curvature)) : Best.Smoothing;
    }
}
