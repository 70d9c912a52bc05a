using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Schwarz;
using Starfit.Numerics.Splines.Tuning;
using static System.FormattableString;

namespace Starfit.Numerics.Splines.Fits;

/// <summary>
/// What a fit has chosen once its mesh is built, and all that is decided from that. A job and a <see cref="MemoryFit"/> both go
/// by it, and differ only in where the heavy steps run.
/// </summary>
/// <param name="Settings">The settings.</param>
/// <param name="Data">The data.</param>
/// <param name="Tuning">Null for interpolation.</param>
/// <param name="Mesh">The mesh.</param>
/// <param name="FirstVertex">Where each sub-domain starts, and where the last ends.</param>
internal sealed record SplineSetup(
    SplineSettings Settings, DataSummary Data, SplineTuning? Tuning, MeshSummary Mesh, int[] FirstVertex)
{
    /// <summary>What is taken from the values before the fit, and put back after.</summary>
    public double Offset { get; init; } = OffsetOf(Settings, Data);

    public Penalty Penalty => Tuning?.Penalty ?? Settings.InterpolationPenalty();

    public int Subdomains => FirstVertex.Length - 1;

    public bool NeedsCoarseLevel => SchwarzSchedule.NeedsCoarseLevel(Settings, Penalty, FirstVertex);

    public static double OffsetOf(SplineSettings settings, DataSummary data) => settings.KeepMean ? 0 : data.Mean;

    /// <summary>The share of the rows that the <see cref="SiteSample"/> draws.</summary>
    public static double SampleShare(SplineSettings settings, long rows) => settings.Interpolate ? 1 : SiteSample.Share(rows);

    /// <summary>The tree that <see cref="ITuningWork.SurveyAsync"/> surveys.</summary>
    public static DensityTree SurveyTree(Site[] sample, MeshRule? rule, Penalty? penalty) =>
        rule is { } known ? DensityTree.Grow(sample, known) : Survey.Pilot(sample, penalty);

    /// <summary>Tunes, and has the mesh built, by a rule where there is one.</summary>
    public static async Task<SplineSetup> ChooseAsync(
        ITuningWork work, SplineSettings settings, DataSummary data,
        Func<MeshRule?, Task<(MeshSummary Summary, int[] FirstVertex)>> buildMesh)
    {
        (MeshSummary Summary, int[] FirstVertex) mesh = (default, []);
        SplineTuning? tuning = await new SplineTuner(work, settings, data).RunAroundAsync(async rule =>
        {
            mesh = await buildMesh(rule);
            return mesh.Summary.MedianEdge;
        });
        return new SplineSetup(settings, data, tuning, mesh.Summary, mesh.FirstVertex);
    }

    /// <param name="work">Runs the rounds.</param>
    /// <param name="isCovered">Whether every triangle has a row. It is asked only where that matters.</param>
    public async Task<SchwarzOutcome> SolveAsync(ISchwarzWork work, Func<Task<bool>> isCovered)
    {
        bool isLocal = SchwarzSchedule.IsLocal(Penalty, Data.TotalWeight, Mesh.MedianEdge);
        bool pinnedEverywhere = Settings.Interpolate || (Subdomains > 1 && isLocal && await isCovered());
        return await new SchwarzSchedule(work, Settings, FirstVertex, Data.Range).RunAsync(pinnedEverywhere);
    }

    public string[] Warnings(SchwarzOutcome outcome, Overshoot overshoot)
    {
        string?[] warnings =
        [
            PinnedValues.Warning(Mesh.Conflicting),
            DetailWarning(),
            outcome.Warning(Settings),
            overshoot.Warning(Settings.Interpolate, Penalty, Data.Range),
        ];
        return [.. warnings.OfType<string>()];
    }

    /// <summary>Tells what has kept an automatic mesh coarser than the rows would bear.</summary>
    public string? DetailWarning()
    {
        if (Mesh.IsCapped)
        {
            return Invariant($"The mesh stops at {Mesh.Triangles:N0} triangles, short of the `resolution` that was given. ")
                + "For finer detail, fit one region at a time.";
        }

        return Tuning?.FinerResolution is { } radians
            ? Invariant($"The mesh was chosen from about a million of the {Data.Rows:N0} rows, which hold finer detail. ")
                + Invariant($"To fit that, at several times the time and memory, give `resolution` {radians * 180 / Math.PI:G2}.")
            : null;
    }
}
