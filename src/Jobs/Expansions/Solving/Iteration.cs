using Starfit.Jobs.Planning;
using Starfit.Numerics.Solvers;

namespace Starfit.Jobs.Expansions.Solving;

/// <summary>Where an iteration ended. The vector is a block of doubles; the history has a point for each round.</summary>
internal sealed record Solution(BlockId Vector, IterationStatus Status, List<(int Iterations, double Residual)> History);

/// <summary>
/// Conjugate gradients as a plan. A round is the product's stages and a unit that takes one step. Where a product is too small to
/// share out, one unit runs many rounds by itself. The state is a unit's result, so a job resumes from its last round.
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
                BlockId direction = last with { Part = StepUnit.Direction };
                step = step with { Product = await system.MultiplyAsync(scope, $"{stage}-product", direction) };
            }

            BlockId state = await context.RunAsync(stage, scope.Title, step);

            // The plan may not read a stage that it releases, so the status goes through a stage of its own.
            status = StepUnit.StatusOf(context.Read(await context.RunAsync($"{stage}-status", scope.Title, new CopyUnit(state))));
            if (status.Iterations > 0)
                history.Add((status.Iterations, status.Residual));
            scope.ReleaseAll();
            if (step.State is { } before)
                context.Release(before.Stage);
            if (status.Stop != StopReason.None)
                return new Solution(state with { Part = StepUnit.Solution }, status, history);
            step = step with { State = state, Guess = null, Product = null };
        }
    }
}

/// <summary>
/// Starts an iteration or takes up its state, takes a step if it is given a product, and then runs rounds of its own. Its parts
/// are the status, the solution, the residual and the direction.
/// </summary>
internal sealed record StepUnit(
    LinearSystem System, StoppingRule Rule, BlockId? State, BlockId? Guess, IReadOnlyList<BlockId>? Product,
    int OwnRounds) : WorkUnit
{
    public const int Solution = 1, Direction = 3;

    public static IterationStatus StatusOf(byte[] block) => new BlockReader(block).NextValue<IterationStatus>();

    public override int? Affinity() => 0;

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        LinearMap precondition = System.Preconditioner(context);
        double[] rightSide = System.RightSide(context);
        double[] Part(int part) => context.ReadVector(State.Value with { Part = part });
        ConjugateGradients iteration = State is { } state
            ? new ConjugateGradients(rightSide, Part(Solution), Part(2), Part(Direction), StatusOf(context.Read(state)))
            : ConjugateGradients.Start(
                rightSide, precondition, Rule, Guess is { } guess ? System.Admit(context, context.ReadVector(guess)) : null);
        if (Product is not null)
            iteration.Advance(System.Assemble(context, Product, iteration.Direction), precondition, Rule);
        for (int round = 0; round < OwnRounds && iteration.Status.Stop == StopReason.None; round++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            var own = new OwnStages(context);
            BlockId[] pieces = System.MultiplyAsync(own, "own", own.Add(iteration.Direction.ToBlock())).GetAwaiter().GetResult();
            iteration.Advance(System.Assemble(own, pieces, iteration.Direction), precondition, Rule);
        }

        byte[] status = new BlockWriter().AddValue(iteration.Status).ToBlock();
        return [status, iteration.Solution.ToBlock(), iteration.Residual.ToBlock(), iteration.Direction.ToBlock()];
    }
}

internal sealed record CopyUnit(BlockId Block) : WorkUnit
{
    public override int? Affinity() => 0;

    public override IReadOnlyList<byte[]> Run(IUnitContext context) => [context.Read(Block)];
}
