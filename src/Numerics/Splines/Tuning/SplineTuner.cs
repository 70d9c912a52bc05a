namespace Starfit.Numerics.Splines.Tuning;

/// <summary>The heavy steps of tuning, which the caller may run wherever it likes.</summary>
internal interface ITuningWork
{
    /// <summary>Surveys the tree of a rule, or with no rule the <see cref="Survey.Pilot"/> tree.</summary>
    Task<Survey> SurveyAsync(MeshRule? rule, Penalty? penalty);

    /// <summary>For each <see cref="ValidationPatch"/> of a set, its score for each penalty.</summary>
    Task<double[][]> ValidateAsync(Survey survey, PatchSet set, Penalty[] penalties);
}

/// <summary>The outcome of tuning.</summary>
/// <param name="Rule">The automatic mesh.</param>
/// <param name="Penalty">λ and μ.</param>
/// <param name="HeldOutRms">The weighted root-mean-square error at held-out sites, where any were held out.</param>
internal sealed record SplineTuning(MeshRule Rule, Penalty Penalty, double? HeldOutRms);

/// <summary>Chooses what the user left open of λ, μ and the resolution, by cross-validation.</summary>
/// <param name="work">Runs the heavy steps.</param>
/// <param name="smoothing">λ, if it is given.</param>
/// <param name="tension">μ, if it is given.</param>
/// <param name="negligible">A weighted held-out error so small that no finer mesh is worth its cost.</param>
/// <param name="sampleShare">The share of the data that the work sees, as a <see cref="SiteSample"/>.</param>
internal sealed class SplineTuner(ITuningWork work, double? smoothing, double? tension, double negligible, double sampleShare)
{
    // Four times the triangles must lower the held-out error by this share.
    private const double MinGain = 0.01;
    private const int MaxCells = 1_000_000;
    private const int MaxSurveys = 6;

    private readonly Penalty? _given = smoothing is { } lambda && tension is { } mu ? new Penalty(lambda, mu) : null;

    /// <param name="resolution">The shortest edge in radians, or null to choose it.</param>
    public async Task<SplineTuning> RunAsync(double? resolution)
    {
        MeshRule? rule = resolution is { } edge ? MeshRule.For(edge, _given) : null;
        if (_given is { } given && (rule is not null || given.IsZero()))
            return new SplineTuning(rule ?? (await work.SurveyAsync(null, given)).Rule, given, null);

        bool coarsened = false, refined = false;
        Penalty? start = null;
        for (int surveys = 1; ; surveys++)
        {
            Survey survey = await work.SurveyAsync(rule, _given);
            var search = new PenaltySearch(survey, smoothing, tension, penalties => ScoreAsync(survey, PatchSet.Wide, penalties));
            await search.RunAsync(start);
            start = search.Best;
            double error = Math.Sqrt(sampleShare * search.BestScore);

            // Under heavy smoothing the discs are too small to show its reach. A coarser mesh has larger ones.
            double neededEdge = MeshRule.ResolvedWavenumber / MeshRule.HighestWavenumber(search.Best, survey.Density);
            bool mayGoOn = surveys < MaxSurveys, tooFine = neededEdge > 2 * survey.Edge && !ValidationPatch.TakesWholeMesh(survey.Cells);
            if (mayGoOn && tooFine && !refined && _given is null)
            {
                (rule, coarsened) = (MeshRule.For(Math.Min(neededEdge, 4 * survey.Edge), null), true);
            }
            else if (mayGoOn && !coarsened && resolution is null && neededEdge < survey.Edge && error > negligible && await FinerGainsAsync(survey, search))
            {
                (rule, refined) = (survey.Rule with { Depth = survey.Rule.Depth + 1 }, true);
            }
            else
            {
                // λ is a ratio of noise to signal, whatever the number of sites; so undo the scaling of the sample's weights.
                Penalty best = new(smoothing ?? (sampleShare * search.Best.Smoothing), tension ?? (sampleShare * search.Best.Tension));
                return new SplineTuning(MeshRule.For(resolution ?? survey.Rule.Resolution(), best), best, double.IsFinite(error) ? error : null);
            }
        }
    }

    private async Task<bool> FinerGainsAsync(Survey survey, PenaltySearch search)
    {
        if (10 * survey.SplittableCells < survey.Cells || survey.Cells + (3L * survey.SplittableCells) > MaxCells)
            return false;

        Penalty[] penalties = search.BestAndWeaker();
        double coarse = (await ScoreAsync(survey, PatchSet.Narrow, penalties)).Min();
        double fine = (await ScoreAsync(survey, PatchSet.NarrowRefined, penalties)).Min();
        return Math.Sqrt(fine) < (1 - MinGain) * Math.Sqrt(coarse);
    }

    /// <summary>
    /// The squared mean of the patches' root-mean-square errors. Each patch counts alike, as each part of the map does, and the
    /// roots keep one with a few outliers from deciding for all.
    /// </summary>
    private async Task<double[]> ScoreAsync(Survey survey, PatchSet set, Penalty[] penalties)
    {
        double[][] patches = Array.FindAll(await work.ValidateAsync(survey, set, penalties), scores => !double.IsNaN(scores[0]));
        return [.. penalties.Select((_, k) => Math.Pow(patches.Sum(scores => Math.Sqrt(scores[k])) / patches.Length, 2))];
    }
}
