using System.Text.Json.Nodes;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Formats.Grids;
using Starfit.Numerics.Common;
using Starfit.Numerics.Texture;

namespace Starfit.Fitting;

/// <summary>Makes the job of a fit, once its data are read. Besides "model", the job has an output for each grid.</summary>
internal delegate JobSpec FitPlan(ObservationSet data, IReadOnlyDictionary<string, GridSpec> grids);

/// <summary>A way to fit, which a <see cref="FitRequest"/> names. A <see cref="MethodAttribute"/> registers it.</summary>
internal abstract class FitMethod
{
    public static IReadOnlyList<FitMethod> All { get; } = [.. MethodCatalog.All.OfType<FitMethod>()];

    public abstract string Name { get; }

    /// <summary>The names of the properties of <see cref="FitRequest"/> that it heeds. Any other is refused.</summary>
    public abstract IReadOnlyList<string> Takes { get; }

    /// <summary>Refuses all that can be refused before the data are read. It stores no block.</summary>
    /// <exception cref="InputException">The settings do not go together, or the fit would cost too much.</exception>
    public abstract FitPlan Check(FitRequest request, Domain domain, JobSetup setup);

    /// <summary>
    /// The job that gives the result of <paramref name="fit"/>, uses what the fit before left, and leaves the like in turn.
    /// </summary>
    public virtual JobSpec Refit(JobSpec fit, RefitCheckpoint? last) => fit;
}

/// <summary>The way to find an orientation density.</summary>
internal interface ITextureMethod
{
    /// <summary>Checks the request, reads the data and makes the job, whose output is "model".</summary>
    TexturePlan Plan(Observations data, TextureRequest request, JobSetup setup);
}

/// <param name="Inputs">Where the data came from, for a title.</param>
/// <param name="Figures">The measured pole figures; none where the data are orientations.</param>
internal sealed record TexturePlan(JobSpec Job, string Inputs, PoleFigure[] Figures, RowCounts Rows, string? Phase)
{
    /// <summary>Adds to the job's report what only its submitter knows.</summary>
    public void Complete(JsonObject report)
    {
        report["phase"] = Phase is "" ? null : Phase;
        Rows.AddTo(report);
    }
}
