namespace Starfit.Numerics.Splines.Tuning;

/// <summary>
/// Finds the λ and μ with the least held-out error on one mesh. It searches two coordinates that hardly interact, both as powers
/// of ten: the strength of the whole penalty against the data, and the ratio of the tension to the bending in it.
/// </summary>
/// <param name="survey">The scales of the data.</param>
/// <param name="smoothing">λ, if it is given.</param>
/// <param name="tension">μ, if it is given.</param>
/// <param name="score">Gives the held-out mean squared error of each penalty.</param>
internal sealed class PenaltySearch(Survey survey, double? smoothing, double? tension, Func<Penalty[], Task<double[]>> score)
{
    // Any weaker, and rounding rather than the penalty would settle the unknowns that the data leave open.
    private const double MinStrength = -6;
    private const double MaxStrength = 14;

    // At the lowest ratio only the least tension remains; above the highest, bending no longer keeps the spline smooth at the sites.
    private const double MinRatio = -3;
    private const double MaxRatio = 1.5;

    // A step must lower the mean squared error by this share. Smaller gains are noise, and not worth a round.
    private const double MinGain = 1e-3;

    // The wavenumber at which the held-out error is most sensitive to the penalty. Empirical.
    private readonly double _reference = 0.7 * Math.Min(1 / survey.Gap, 6 / survey.Edge);
    private readonly Dictionary<Penalty, double> _scores = [];
    private (double Strength, double Ratio) _best = (-1, tension is null ? -1 : MinRatio);

    public Penalty Best => PenaltyAt(_best);

    public double BestScore => _scores[Best];

    /// <summary>The best penalty and two weaker ones: what a finer mesh would choose from.</summary>
    public Penalty[] BestAndWeaker() => [.. new HashSet<Penalty>([Best, PenaltyAt(Moved(-1, 0)), PenaltyAt(Moved(-2, 0))])];

    /// <summary>A compass search: moves along each coordinate while that gains, then halves the step.</summary>
    public async Task RunAsync()
    {
        for (double step = 2; step >= 0.5; step /= 2)
        {
            while (await TryAsync([Moved(-step, 0), Moved(step, 0), Moved(0, -step), Moved(0, step)]))
            {
            }
        }
    }

    private (double, double) Moved(double strength, double ratio) =>
        (Math.Clamp(_best.Strength + strength, MinStrength, MaxStrength), Math.Clamp(_best.Ratio + ratio, MinRatio, MaxRatio));

    /// <summary>Scores the points not yet tried, and moves to the best if it gains enough.</summary>
    private async Task<bool> TryAsync((double, double)[] points)
    {
        Penalty[] untried = [.. points.Prepend(_best).Select(PenaltyAt).Distinct().Where(penalty => !_scores.ContainsKey(penalty))];
        double[] scores = untried.Length > 0 ? await score(untried) : [];
        for (int i = 0; i < untried.Length; i++)
            _scores[untried[i]] = scores[i];

        (double, double) winner = points.MinBy(point => _scores[PenaltyAt(point)]);
        if (!(_scores[PenaltyAt(winner)] < (1 - MinGain) * BestScore))
            return false;

        _best = winner;
        return true;
    }

    /// <summary>
    /// Below strength 0, the penalty at the reference wavenumber is that share of the data's weight. Above, the wavenumber at which
    /// the two are equal falls instead, so that the ratio is always taken where it matters.
    /// </summary>
    private Penalty PenaltyAt((double Strength, double Ratio) point)
    {
        double weight = survey.Density * Math.Pow(10, Math.Min(0, point.Strength));
        double squared = _reference * _reference * Math.Pow(10, -Math.Max(0, point.Strength) / 2);
        double ratio = tension is null && point.Ratio > MinRatio ? Math.Pow(10, point.Ratio) : 0;
        if (smoothing == 0)
            return new Penalty(0, tension ?? weight / squared);

        // Bending alone carries a slope on for ever. The least tension levels it off within half the data's extent.
        double lambda = smoothing ?? weight / (1 + ratio) / (squared * squared);
        return new Penalty(lambda, tension ?? lambda * Math.Max(ratio * squared, 4 / (survey.Extent * survey.Extent)));
    }
}
