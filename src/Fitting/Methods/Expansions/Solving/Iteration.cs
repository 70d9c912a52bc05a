using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.Solvers;

namespace Starfit.Fitting.Methods.Expansions.Solving;

/// <summary>Where an iteration ended. The vector is a block of doubles; the history has a point for each round.</summary>
internal sealed record Solution(BlockId Vector, IterationStatus Status, List<(int Iterations, double Residual)> History);

/// <summary>
/// Conjugate gradients as a plan. A round is the product's stages and a stage that takes one step. Where a product is too small
/// to share out, one unit runs many rounds by itself. The state is a stage's result, so a job resumes from its last round.
/// </summary>
internal static class Iteration
{
    private const double LeastSharedSeconds = 0.03, UnitSeconds = 1;

    public static async Task<Solution> SolveAsync(
        IPlanContext context, string name, string title, LinearSystem system, StoppingRule rule, BlockId? guess = null)
    {
        (double seconds, int units) = system.ProductCost();
        int ownRounds = units > 1 && seconds > LeastSharedSeconds ? 0 : (int)Math.Clamp(UnitSeconds / seconds, 1, 1000);
        var step = new StepUnit(system, rule, null, guess, null, ownRounds);
        IterationStatus status = default;
        List<(int, double)> history = guess is null ? [(0, 1)] : [];
        for (int round = 0; ; round++)
        {
            string stage = FormattableString.Invariant($"{name}-{round}");
            var scope = new StageScope(context, FormattableString.Invariant($"{title}, iteration {status.Iterations + 1}"));
            if (step.State is { } last && ownRounds == 0)
            {
                BlockId factor = status.Checking ? last.Solution : last.Direction;
                step = step with { Product = await system.MultiplyAsync(scope, $"{stage}-product", factor) };
            }

            IterationState state = await step.RunAsync(context, stage, scope.Title);

            // The plan may not read a stage that it releases, so the status goes through a stage of its own.
            BlockId copy = await context.RunAsync($"{stage}-status", scope.Title, new CopyUnit(state.Status));
            status = StepUnit.StatusOf(context.Read(copy));
            if (status.Iterations > 0)
                history.Add((status.Iterations, status.Residual));
            scope.ReleaseAll();
            if (step.State is { } before)
                context.Release(before.Status.Stage);
            if (status.Stop != StopReason.None)
                return new Solution(state.Solution, status, history);
            step = step with { State = state, Guess = null, Product = null };
        }
    }
}

internal sealed record CopyUnit(BlockId Block) : WorkUnit
{
    public override int? Affinity() => 0;

    public override IReadOnlyList<byte[]> Run(IUnitContext context) => [context.Read(Block)];
}
