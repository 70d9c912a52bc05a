using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.Solvers;

namespace Starfit.Fitting.Methods.Expansions.Solving;

/// <summary>Where an iteration ended. The history has a point for each round.</summary>
internal sealed record Solution(
    BlockRef<double[]> Vector, IterationStatus Status, IReadOnlyList<(int Iterations, double Residual)> History);

/// <summary>
/// Conjugate gradients as a plan. A round is the product's stages and a stage that takes one step. Where a product is too small
/// to share out, one unit runs many rounds by itself. The state is a stage's result, so a job resumes from its last round.
/// </summary>
internal static class Iteration
{
    private const double LeastSharedSeconds = 0.03;
    private const double UnitSeconds = 1;

    public static async Task<Solution> SolveAsync(
        IPlanContext context, string name, string title, LinearSystem system, StoppingRule rule, BlockRef<double[]>? guess)
    {
        (double seconds, int units) = system.ProductCost();
        bool isShared = units > 1 && seconds > LeastSharedSeconds;
        int inlineRounds = isShared ? 0 : (int)Math.Clamp(UnitSeconds / seconds, 1, 1000);
        var step = new StepUnit(system, rule, inlineRounds) { Guess = guess };
        IterationStatus status = default;
        List<(int, double)> history = guess is null ? [(0, 1)] : [];
        for (int round = 0; ; round++)
        {
            string stage = FormattableString.Invariant($"{name}-{round}");
            var scope = new StageScope(context, FormattableString.Invariant($"{title}, iteration {status.Iterations + 1}"));
            if (isShared && step.State is { } last)
            {
                BlockRef<double[]> factor = status.Checking ? last.Solution : last.Direction;
                step = step with { Product = await system.MultiplyAsync(scope, $"{stage}-product", factor) };
            }

            IterationState state = await step.RunAsync(context, stage, scope.Title);
            status = context.ReadValue(await context.ComputeAsync($"{stage}-status", scope.Title, new StatusUnit(state.Status)));
            if (status.Iterations > 0)
                history.Add((status.Iterations, status.Residual));
            scope.ReleaseAll();
            if (step.State is { } before)
                context.Release(before.Status.Id.Stage);
            if (status.Stop != StopReason.None)
                return new Solution(state.Solution, status, history);
            step = step with { State = state, Guess = null, Product = null };
        }
    }
}

/// <summary>Copies a step's status to a stage of its own, since the plan may not read a stage that it releases.</summary>
internal sealed record StatusUnit(BlockRef<IterationStatus> Status) : WorkUnit<IterationStatus>
{
    public override int? Affinity() => 0;

    public override Block<IterationStatus> Compute(IUnitContext context) => context.Copy(Status);
}
