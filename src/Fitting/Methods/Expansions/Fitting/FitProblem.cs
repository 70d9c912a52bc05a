using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions.Solving;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>
/// One way to pose a fit as a <see cref="LinearSystem"/>, for any smoothing and any rows held out. It lives in the plan.
/// </summary>
internal abstract class FitProblem
{
    /// <summary>What the unknowns are, for the report.</summary>
    public abstract string Unknowns { get; }

    public abstract double DefaultTolerance { get; }

    public abstract double ProductSeconds { get; }

    /// <summary>For cross-validation, where the problem has a penalty.</summary>
    public virtual TrialSettings Trials => default;

    public virtual RepeatedRows Repeats => default;

    /// <summary>The rows that are fitted.</summary>
    public abstract IReadOnlyList<RowBatch> Batches { get; }

    /// <summary>Where the unknowns are the strengths of sites, the blocks of those sites.</summary>
    public virtual IReadOnlyList<BlockRef<ObservationBlock>> Sites => [];

    /// <summary>Runs what the system needs first. Stages in <paramref name="scope"/> are released after the solve.</summary>
    public abstract Task<LinearSystem> SystemAsync(
        IPlanContext context, StageScope scope, string name, double smoothing, HoldOut? held);

    /// <summary>The field that a solution stands for, given the rows that its system held out.</summary>
    public abstract Task<Expansion> FieldAsync(IPlanContext context, string name, BlockRef<double[]> solution, HoldOut? held);
}

/// <param name="HeavySmoothing">One that is likely too heavy.</param>
/// <param name="LightSmoothing">One under which the penalty hardly matters where data are even.</param>
/// <param name="CellSide">That of the cells of a <see cref="HoldOut"/>.</param>
internal readonly record struct TrialSettings(double HeavySmoothing, double LightSmoothing, double CellSide);

/// <summary>The rows that merged with another at the same site, and how many of them had another value.</summary>
internal readonly record struct RepeatedRows(long Merged, long Conflicting);
