using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.Solvers;

namespace Starfit.Fitting.Methods.Expansions.Solving;

/// <summary>The blocks that an <see cref="Iteration"/> carries from one round to the next. All are of one stage.</summary>
internal sealed record IterationState(BlockId Status, BlockId Direction, BlockId Solution, BlockId Residual);

/// <summary>What a <see cref="StepUnit"/> gives of the next state.</summary>
internal enum StepShare
{
    All,

    /// <summary>The status and the direction, which need the preconditioner.</summary>
    Course,

    /// <summary>The solution and the residual, which do not.</summary>
    Position,
}

/// <summary>Starts an iteration or takes it up, takes a step if it is given a product, and runs rounds of its own.</summary>
internal sealed record StepUnit(
    LinearSystem System, StoppingRule Rule, IterationState? State, BlockId? Guess, IReadOnlyList<BlockId>? Product,
    int OwnRounds, StepShare Share = StepShare.All) : WorkUnit
{
    public static IterationStatus StatusOf(byte[] block) => new BlockReader(block).NextValue<IterationStatus>();

    /// <summary>
    /// Runs the step as a stage. All other workers wait for it, so where the system allows, a second unit takes the same step
    /// and stores two of the three vectors while the first is preconditioning.
    /// </summary>
    public async Task<IterationState> RunAsync(IPlanContext context, string stage, string title)
    {
        if (Product is null || !System.IsQuickToAssemble())
        {
            BlockId all = await context.RunAsync(stage, title, this);
            return new IterationState(all, all with { Part = 1 }, all with { Part = 2 }, all with { Part = 3 });
        }

        StepUnit course = this with { Share = StepShare.Course }, position = this with { Share = StepShare.Position };
        BlockId[] halves = await context.RunAsync(stage, title, [course, position]);
        return new IterationState(halves[0], halves[0] with { Part = 1 }, halves[1], halves[1] with { Part = 1 });
    }

    public override int? Affinity() => Share == StepShare.Position ? 1 : 0;

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        LinearMap precondition = Share == StepShare.Position ? vector => [.. vector] : System.Preconditioner(context);
        ConjugateGradients iteration = State is null ? Start(context, precondition) : Resume(context, State);
        if (Product is not null)
            iteration.Advance(System.Assemble(context, Product, iteration.Factor), precondition, Rule);
        for (int round = 0; round < OwnRounds && iteration.Status.Stop == StopReason.None; round++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            var own = new OwnStages(context);
            BlockId[] pieces = System.MultiplyAsync(own, "own", own.Add(iteration.Factor.ToBlock())).GetAwaiter().GetResult();
            iteration.Advance(System.Assemble(own, pieces, iteration.Factor), precondition, Rule);
        }

        List<byte[]> parts = [];
        if (Share != StepShare.Position)
            parts.AddRange(new BlockWriter().AddValue(iteration.Status).ToBlock(), iteration.Direction.ToBlock());
        if (Share != StepShare.Course)
            parts.AddRange(iteration.Solution.ToBlock(), iteration.Residual.ToBlock());
        return parts;
    }

    private ConjugateGradients Start(IUnitContext context, LinearMap precondition)
    {
        double[]? guess = Guess is { } block ? System.Admit(context, context.ReadVector(block)) : null;
        return ConjugateGradients.Start(System.RightSide(context), precondition, Rule, guess);
    }

    private ConjugateGradients Resume(IUnitContext context, IterationState state)
    {
        IterationStatus status = StatusOf(context.Read(state.Status));
        double[] rightSide = System.RightSide(context);

        // The course depends on the solution only in a check.
        double[] solution =
            Share == StepShare.Course && !status.Checking ? new double[rightSide.Length] : context.ReadVector(state.Solution);
        return new ConjugateGradients(
            rightSide, solution, context.ReadVector(state.Residual), context.ReadVector(state.Direction), status);
    }
}
