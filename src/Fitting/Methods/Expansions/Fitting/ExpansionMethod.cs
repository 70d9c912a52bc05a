using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Models;
using Starfit.Formats.Models;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>What harmonic and kernel fits share: their iteration, their job and their kind of model.</summary>
internal abstract class ExpansionMethod : FitMethod, IModelKind
{
    /// <summary>Under this residual an iteration sees only the rounding of its transforms.</summary>
    private const double FinestTolerance = 1e-14;

    public override IReadOnlyList<string> Takes =>
    [
        nameof(FitRequest.Smoothing), nameof(FitRequest.Interpolate), nameof(FitRequest.Detrend), nameof(FitRequest.Tolerance),
        nameof(FitRequest.Iterations),
    ];

    public override JobSpec Refit(JobSpec fit, RefitCheckpoint? last) =>
        (ExpansionFitJob)fit with { Last = last ?? new(new Dictionary<string, IReadOnlyList<BlockId>>(), 0, 0) };

    public FieldModel? Open(ModelFile file, byte[] bytes) =>
        ExpansionModel.Holds(file) ? new ExpansionFieldModel(file.Name, file.Header, bytes, ExpansionModel.Read(file)) : null;

    public virtual FieldModel? Import(InputStream stream, double? epoch) => null;

    protected static ExpansionSettings CommonSettings(FitRequest request, JobSetup setup) => request.Tolerance < FinestTolerance
        ? throw new InputException(FormattableString.Invariant(
            $"`tolerance` {request.Tolerance:0.#e+0} is below rounding at any cost. Give {FinestTolerance:0e+0} or more."))
        : new ExpansionSettings
        {
            Smoothing = request.Interpolate ? 0 : request.Smoothing?.Value,
            KeepMean = request.Detrend == Detrend.None,
            Tolerance = request.Tolerance,
            MaxIterations = request.Iterations ?? ExpansionSettings.DefaultIterations,
            MemoryBytes = setup.MemoryBytes,
        };
}
