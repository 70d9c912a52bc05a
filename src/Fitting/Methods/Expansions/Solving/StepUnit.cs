using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.Solvers;

namespace Starfit.Fitting.Methods.Expansions.Solving;

/// <summary>The blocks that an <see cref="Iteration"/> carries from one round to the next. All are of one stage.</summary>
internal sealed record IterationState(
    BlockRef<IterationStatus> Status, BlockRef<double[]> Direction, BlockRef<double[]> Solution, BlockRef<double[]> Residual);

/// <summary>What a <see cref="StepUnit"/> gives of the next state.</summary>
internal enum StepOutput
{
    All,

    /// <summary>The status and the direction, which need the preconditioner.</summary>
    Direction,

    /// <summary>The solution and the residual, which do not.</summary>
    Solution,
}

/// <summary>Starts an iteration or takes it up, takes a step if it is given a product, and runs rounds of its own.</summary>
internal sealed record StepUnit(LinearSystem System, StoppingRule Rule, int InlineRounds) : WorkUnit
{
    private static readonly Part<IterationStatus> Status = new(0);
    private static readonly Part<double[]> Direction = new(1);
    private static readonly Part<double[]> Solution = new(2);
    private static readonly Part<double[]> Residual = new(3);

    /// <summary>Null at the start.</summary>
    public IterationState? State { get; init; }

    public BlockRef<double[]>? Guess { get; init; }

    /// <summary>What <see cref="LinearSystem.MultiplyAsync"/> gave for the state.</summary>
    public IReadOnlyList<BlockRef<double[]>>? Product { get; init; }

    public StepOutput Output { get; init; }

    /// <summary>
    /// Runs the step as a stage. All other workers wait for it, so where the system allows, a second unit takes the same step
    /// and stores two of the three vectors while the first is preconditioning.
    /// </summary>
    public async Task<IterationState> RunAsync(IPlanContext context, string stage, string title)
    {
        StepUnit[] steps = Product is not null && System.IsQuickToAssemble()
            ? [this with { Output = StepOutput.Direction }, this with { Output = StepOutput.Solution }]
            : [this];
        UnitRef[] units = await context.RunUnitsAsync(stage, title, steps);
        UnitRef first = units[0];
        UnitRef last = units[^1];
        return new IterationState(first.Get(Status), first.Get(Direction), last.Get(Solution), last.Get(Residual));
    }

    public override int? Affinity() => Output == StepOutput.Solution ? 1 : 0;

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        ConjugateGradients iteration = Advance(context);
        var output = new UnitOutput();
        if (Output != StepOutput.Solution)
        {
            output.Add(Status, Block.OfValue(iteration.Status));
            output.Add(Direction, Block.Of(iteration.Direction));
        }

        if (Output != StepOutput.Direction)
        {
            output.Add(Solution, Block.Of(iteration.Solution));
            output.Add(Residual, Block.Of(iteration.Residual));
        }

        return output;
    }

    private ConjugateGradients Advance(IUnitContext context)
    {
        LinearMap precondition = Output == StepOutput.Solution ? vector => [.. vector] : System.Preconditioner(context);
        ConjugateGradients iteration = State is null ? Start(context, precondition) : Resume(context, State);
        if (Product is not null)
            iteration.Advance(System.Assemble(context, Product, iteration.Factor), precondition, Rule);
        for (int round = 0; round < InlineRounds && iteration.Status.Stop == StopReason.None; round++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            iteration.Advance(MultiplyInline(context, iteration.Factor), precondition, Rule);
        }

        return iteration;
    }

    private double[] MultiplyInline(IUnitContext context, double[] vector)
    {
        var stages = new InlineStages(context);
        IReadOnlyList<BlockRef<double[]>> pieces =
            System.MultiplyAsync(stages, "inline", stages.Add(Block.Of(vector))).GetAwaiter().GetResult();
        return System.Assemble(stages, pieces, vector);
    }

    private ConjugateGradients Start(IUnitContext context, LinearMap precondition)
    {
        double[]? guess = Guess is { } block ? System.InitialGuess(context, context.ReadArray(block)) : null;
        return ConjugateGradients.Start(System.RightSide(context), precondition, Rule, guess);
    }

    private ConjugateGradients Resume(IUnitContext context, IterationState state)
    {
        IterationStatus status = context.ReadValue(state.Status);
        double[] rightSide = System.RightSide(context);

        // The direction depends on the solution only in a check.
        bool needsSolution = Output != StepOutput.Direction || status.Checking;
        double[] solution = needsSolution ? context.ReadArray(state.Solution) : new double[rightSide.Length];
        return new ConjugateGradients(
            rightSide, solution, context.ReadArray(state.Residual), context.ReadArray(state.Direction), status);
    }
}
