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
            smoothing = smoothing / (_trials.Count > 1 && error < before / 6 ? 100 : 10);
            before = error;
        }

        for (smoothing = start; Best.Smoothing == smoothing && Best.Error > negligible && _trials.Count < MostTrials;)
        {
            before = Best.Error;
            smoothing = 10 * smoothing;
            _trials.Add((smoothing, (await tryAsync(smoothing)).Error));
            if (Best.Error > (1 - Gain) * before)
                break;
        }

        return Vertex();
    }

    /// <summary>The lowest point of the parabola through the best trial and its neighbours, in logarithms.</summary>
    private double Vertex()
    {
        (double X, double Y)[] points = [.. _trials.Order().Select(trial => (Math.Log(trial.Smoothing), Math.Log(trial.Error)))];
        int best = Array.FindIndex(points, point => point.X == Math.Log(Best.Smoothing));
        if (best == 0 || best == points.Length - 1)
            return Best.Smoothing;
        ((double x0, double y0), (double x1, double y1), (double x2, double y2)) =
            (points[best - 1], points[best], points[best + 1]);
        double left = (y1 - y0) / (x1 - x0), right = (y2 - y1) / (x2 - x1);
        return right > left ? Math.Exp(((x0 + x1) / 2) - (left * (x2 - x0) / (2 * (right - left)))) : Best.Smoothing;
    }
}
