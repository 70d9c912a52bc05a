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

    // At the lowest ratio only the least tension remains; above the highest, bending no longer keeps the spline smooth at the
    // sites.
    private const double MinRatio = -3;
    private const double MaxRatio = 1.5;

    // A round must lower the mean squared error by this share for the search to go on. Where noise dominates that error, the part
    // that the fit can change is small, and so smaller gains count.
    private const double MinGain = 3e-3;
    private const double MinGainInNoise = 2e-5;

    // A penalty ten times weaker must lower the error by this share. Near interpolation the held-out error hardly changes, while
    // the spline starts to ring between close sites, which blocks of this size do not show.
    private const double CostOfWeakness = 0.01;

    // The wavenumber at which the held-out error is most sensitive to the penalty. Empirical.
    private readonly double _reference = 0.7 * Math.Min(1 / survey.Gap, 6 / survey.Edge);
    private readonly Dictionary<Penalty, double> _scores = [];
    private (double Strength, double Ratio) _best = (-1.5, tension is null ? -0.5 : MinRatio);

    public Penalty Best => PenaltyAt(_best);

    public double BestScore => _scores[Best];

    /// <summary>Every penalty tried, with its score.</summary>
    public IReadOnlyDictionary<Penalty, double> Scores => _scores;

    /// <summary>The best penalty and a weaker one: what a finer mesh would choose from.</summary>
    public Penalty[] BestAndWeaker() => [.. new HashSet<Penalty>([Best, PenaltyAt(Moved(-1, 0))])];

    /// <param name="start">The best penalty on another mesh, if there is one.</param>
    public async Task RunAsync(Penalty? start)
    {
        _best = start is { Smoothing: > 0 } known ? PointOf(known) : _best;
        await DescendAsync();
        if (smoothing is not null || _best.Strength < 0 || _best.Ratio < 0)
            return;

        // At a weak penalty, tension damps noise best, so noisy data lead the descent there. If the field is smooth, much
        // stronger bending does better still, and lies across a ridge.
        (double, double) across = Moved(2, -1 - _best.Ratio);
        await ScoreAsync([across]);
        if (ScoreAt(across) < ScoreAt(_best))
        {
            _best = across;
            await DescendAsync();
        }
    }

    /// <summary>
    /// Tries a step each way along both coordinates, then the lowest point of the parabolas through them. It goes on, with longer
    /// steps, while the best point lies at the edge of those tried.
    /// </summary>
    private async Task DescendAsync()
    {
        for (double step = 1; ;)
        {
            (double, double)[] around = [Moved(-step, 0), Moved(step, 0), Moved(0, -1), Moved(0, 1)];
            await ScoreAsync([_best, .. around]);
            (double, double) guess = Moved(step * Lowest(around[0], around[1]), Lowest(around[2], around[3]));
            await ScoreAsync([guess]);

            (double Strength, double Ratio) winner = around.Append(guess).MinBy(ScoreAt);
            double gain = 1 - (ScoreAt(winner) / ScoreAt(_best));
            bool alongStrength = Math.Abs(winner.Strength - _best.Strength) > 0.99 * step;
            bool alongRatio = Math.Abs(winner.Ratio - _best.Ratio) > 0.99;
            _best = gain > MinGainInNoise ? winner : _best;
            if (!(gain > (winner.Strength > 0 ? MinGainInNoise : MinGain)) || !(alongStrength || alongRatio))
                return;

            step = alongStrength ? Math.Min(2, 1.5 * step) : 1;
        }
    }

    private (double, double) Moved(double strength, double ratio) =>
        (Math.Clamp(_best.Strength + strength, MinStrength, MaxStrength), Math.Clamp(_best.Ratio + ratio, MinRatio, MaxRatio));

    private double ScoreAt((double Strength, double Ratio) point) =>
        _scores[PenaltyAt(point)] * (1 - (CostOfWeakness * Math.Min(0, point.Strength)));

    /// <summary>
    /// Where the parabola through the logarithms of three scores is lowest, in steps from the middle one and at most two. It is
    /// rounded to a quarter, so that rounding in the scores, as from another order of the rows, changes nothing.
    /// </summary>
    private double Lowest((double, double) below, (double, double) above)
    {
        double down = Math.Log(ScoreAt(below) / ScoreAt(_best));
        double up = Math.Log(ScoreAt(above) / ScoreAt(_best));
        if (!(Math.Abs(down) + Math.Abs(up) > MinGainInNoise) || !double.IsFinite(down + up))
            return 0;
        return Math.Round(4 * Math.Clamp((down - up) / (2 * Math.Max(down + up, 1e-9)), -2, 2)) / 4;
    }

    private async Task ScoreAsync((double, double)[] points)
    {
        Penalty[] untried = [.. points.Select(PenaltyAt).Distinct().Where(penalty => !_scores.ContainsKey(penalty))];
        double[] scores = untried.Length > 0 ? await score(untried) : [];
        for (int i = 0; i < untried.Length; i++)
            _scores[untried[i]] = scores[i];
    }

    /// <summary>The inverse of <see cref="PenaltyAt"/>.</summary>
    private (double, double) PointOf(Penalty penalty)
    {
        double cutoff = penalty.Cutoff(survey.Density);
        double squared = Math.Pow(Math.Min(cutoff, _reference), 2);
        double strength = cutoff < _reference
            ? 4 * Math.Log10(_reference / cutoff)
            : Math.Log10(((penalty.Smoothing * squared) + penalty.Tension) * squared / survey.Density);
        double ratio = tension is null ? Math.Log10(penalty.Tension / (penalty.Smoothing * squared)) : MinRatio;
        return (Math.Clamp(strength, MinStrength, MaxStrength), Math.Clamp(ratio, MinRatio, MaxRatio));
    }

    /// <summary>
    /// Below strength 0, the penalty at the reference wavenumber is that share of the data's weight. Above, the wavenumber at
    /// which the two are equal falls instead, so that the ratio is always taken where it matters.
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
