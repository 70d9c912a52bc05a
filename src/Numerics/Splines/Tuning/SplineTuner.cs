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
/// <param name="HeldOutRms">The root-mean-square error at held-out sites, where any were held out.</param>
/// <param name="Curve">The same for every penalty that was tried on the last mesh, by rising λ.</param>
internal sealed record SplineTuning(MeshRule Rule, Penalty Penalty, double? HeldOutRms, (Penalty Penalty, double Rms)[] Curve)
{
    /// <summary>Where the sample has held an automatic mesh back: the resolution in radians that all rows would bear.</summary>
    public double? FinerResolution { get; init; }
}

/// <summary>
/// Chooses what the user left open of λ, μ and the resolution, by cross-validation. It always does so with the quintic element,
/// which stands in for a full space: all of them tend to the same field as the mesh is refined.
/// </summary>
/// <param name="work">Runs the heavy steps, on the <see cref="SiteSample"/>.</param>
/// <param name="settings">The settings.</param>
/// <param name="data">The data.</param>
internal sealed class SplineTuner(ITuningWork work, SplineSettings settings, DataSummary data)
{
    // A held-out error under this share of the data's range needs no finer mesh.
    private const double NegligibleError = 1e-7;

    // Four times the triangles must lower the held-out error by this share.
    private const double MinGain = 0.03;
    private const int MaxCells = 1_000_000;
    private const int MaxSurveys = 6;

    // Edges shorter by this factor give twice the triangles.
    private const double LeastRefinementToTell = 1.4;

    private readonly double _share = SiteSample.Share(data.Rows);

    // Where two parts share the energy, a field settles between them so that it bears w(1 − w) of it.
    private readonly double _energyShare =
        settings.Space is { Nonhomogeneous: true } space ? space.OddWeight * (1 - space.OddWeight) : 1;

    private double? Smoothing => settings.Smoothing * _energyShare;

    private Penalty? Given => Smoothing is { } lambda && settings.Tension is { } mu ? new Penalty(lambda, mu) : null;

    /// <summary>
    /// Tunes, and has the mesh built. An automatic mesh follows the tuning; any other comes first, and sets the resolution to
    /// tune at. Interpolation has nothing to tune, and gives null.
    /// </summary>
    /// <param name="buildMesh">Builds the mesh, by a rule where there is one, and returns its median edge.</param>
    public async Task<SplineTuning?> RunAroundAsync(Func<MeshRule?, Task<double>> buildMesh)
    {
        SplineTuning? tuning = settings is { Mesh: MeshKind.Auto, Interpolate: false }
            ? await RunAsync(settings.Resolution * Math.PI / 180)
            : null;
        double edge = await buildMesh(tuning?.Rule);
        return settings.Interpolate ? null : tuning ?? await RunAsync(edge);
    }

    /// <param name="resolution">The shortest edge in radians, or null to choose it.</param>
    private async Task<SplineTuning> RunAsync(double? resolution)
    {
        MeshRule? rule = resolution is { } edge ? MeshRule.For(edge, Given) : null;
        if (Given is { } given && (rule is not null || given.IsZero()))
            return new SplineTuning(await RuleAsync(resolution, null, given), ForSpace(given), null, []);

        bool coarsened = false;
        bool refined = false;
        Penalty? start = null;
        for (int surveys = 1; ; surveys++)
        {
            Survey survey = await work.SurveyAsync(rule, Given);
            var search =
                new PenaltySearch(survey, Smoothing, settings.Tension, penalties => ScoreAsync(survey, PatchSet.Wide, penalties));
            await search.RunAsync(start);
            start = search.Best;

            // Under heavy smoothing the discs are too small to show its reach. A coarser mesh has larger ones.
            double neededEdge = MeshRule.ResolvedWavenumber / MeshRule.HighestWavenumber(search.Best, survey.Density);
            bool tooFine = neededEdge > 2 * survey.Edge && !ValidationPatch.TakesWholeMesh(survey.Cells) && Given is null;
            bool maybeTooCoarse =
                resolution is null && neededEdge < survey.Edge && Rms(search.BestScore) > NegligibleError * data.Range;
            if (surveys < MaxSurveys && !refined && tooFine)
            {
                rule = MeshRule.For(Math.Min(neededEdge, 4 * survey.Edge), null);
                coarsened = true;
            }
            else if (surveys < MaxSurveys && !coarsened && maybeTooCoarse && await FinerGainsAsync(survey, search))
            {
                rule = survey.Rule with { Depth = survey.Rule.Depth + 1 };
                refined = true;
            }
            else
                return await ConcludeAsync(resolution, survey, search);
        }
    }

    private double Rms(double score) => Math.Sqrt(_share * score / data.MeanWeight);

    /// <summary>
    /// λ is a ratio of noise to signal, whatever the number of sites; so this undoes the scaling of the sample's weights.
    /// </summary>
    private Penalty ForAllData(Penalty tried) =>
        new(Smoothing ?? (_share * tried.Smoothing), settings.Tension ?? (_share * tried.Tension));

    private Penalty ForSpace(Penalty quintic) =>
        quintic with { Smoothing = settings.Smoothing ?? (quintic.Smoothing / _energyShare) };

    private async Task<SplineTuning> ConcludeAsync(double? resolution, Survey survey, PenaltySearch search)
    {
        Penalty best = ForAllData(search.Best);
        (Penalty Penalty, double Rms)[] curve = [.. search.Scores
            .Where(tried => double.IsFinite(tried.Value))
            .Select(tried => (Penalty: ForSpace(ForAllData(tried.Key)), Rms(tried.Value)))
            .OrderBy(point => (point.Penalty.Smoothing, point.Penalty.Tension))];
        MeshRule rule = await RuleAsync(resolution, survey, best);
        double refinement = resolution is null ? RefinementForAllRows(survey, search) : 1;
        return new SplineTuning(rule, ForSpace(best), curve.Length > 0 ? Rms(search.BestScore) : null, curve)
        {
            FinerResolution = refinement >= LeastRefinementToTell ? rule.Resolution() / refinement : null,
        };
    }

    /// <summary>
    /// By what factor the edges that suit the sample could shrink for all rows: until a triangle has as many rows as it had
    /// sites, or the penalty flattens all that is finer, or the mesh is as large as it may be.
    /// </summary>
    private double RefinementForAllRows(Survey survey, PenaltySearch search)
    {
        if (!(Rms(search.BestScore) > NegligibleError * data.Range))
            return 1;
        double wavenumber = MeshRule.HighestWavenumber(ForAllData(search.Best), survey.Density);
        double byPenalty = wavenumber * survey.Edge / MeshRule.ResolvedWavenumber;
        return Math.Min(byPenalty, Math.Sqrt(Math.Min(1 / _share, (double)MeshRule.MaxCells / survey.Cells)));
    }

    /// <summary>
    /// Pieces with more terms than a quintic's get a coarser mesh. Without a penalty they need more sites, and only those that
    /// were seen count.
    /// </summary>
    private async Task<MeshRule> RuleAsync(double? resolution, Survey? survey, Penalty penalty)
    {
        double terms = Math.Max(1, (double)new SplineSpace(settings.Space).Basis.Size / SplineSpace.Quintic.Basis.Size);
        MeshRule rule = MeshRule.For(
            resolution ?? (Math.Sqrt(terms) * (survey ?? await work.SurveyAsync(null, penalty)).Rule.Resolution()), penalty);
        return penalty.IsZero() ? rule with { MinSites = (int)(terms * rule.MinSites) } : rule with { Share = _share };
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
