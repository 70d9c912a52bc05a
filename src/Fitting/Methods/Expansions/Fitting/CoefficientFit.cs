using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions.Solving;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Solvers;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>The penalty Σ pᵢ·cᵢ²: a kernel's own norm if there is one, and else a power of the Laplacian's eigenvalues.</summary>
internal sealed record SeriesPenalty(HarmonicBasis Basis, Kernel? Kernel, double Order)
{
    /// <summary>A function that a kernel lacks gets this share of its peak, which pins it to zero.</summary>
    private const double LeastShare = 1e-40;

    public double[] Factors(IUnitContext context) => context.Cached("penalty", Compute, factors => 8L * factors.Length);

    private double[] Compute()
    {
        if (Kernel is null)
            return Array.ConvertAll(Basis.Eigenvalues(), eigenvalue => Math.Pow(eigenvalue, Order));
        double least = LeastShare * Kernel.Peak();
        return Array.ConvertAll(Kernel.Spectrum(Basis), factor => 1 / Math.Max(factor, least));
    }
}

/// <summary>Penalised weighted least squares for the coefficients of a series (CGNR).</summary>
internal sealed class CoefficientFit(SeriesPenalty penalty, BlockBatch[] batches, long rows, double offset, double tolerance)
    : FitProblem
{
    private readonly Dictionary<int, BlockId> _moments = [];

    public override string Unknowns => "coefficients";

    public override double DefaultTolerance => 1e-9;

    public override double ProductSeconds => 2 * batches.Length * penalty.Basis.CostAt(rows / batches.Length, tolerance).Seconds;

    public override IReadOnlyList<RowBatch> Batches => batches;

    /// <summary>One product, and the vectors of the iteration.</summary>
    public static Cost CostOf(HarmonicBasis basis, long rows)
    {
        Cost transform = SumRecipe.TransformCost(basis, Series.ModelTolerance, rows);
        return new Cost(2 * transform.Seconds, transform.Bytes + ((120.0 + CoefficientSystem.PreconditionerBytes) * basis.Count));
    }

    public static async Task<FitProblem> PrepareAsync(
        IPlanContext context, ObservationSet data, SeriesPenalty penalty, double offset, double? tolerance)
    {
        BlockId survey =
            await context.RunAsync("penalty", "Surveying", new PenaltySurveyUnit(penalty, data.Blocks, data.RowsUsed));
        double[] found = context.Read(survey).AsDoubles().ToArray();
        BlockBatch[] batches = BlockBatch.Split(data.Blocks, data.RowsUsed, RowBatch.RowsFor(penalty.Basis, null));
        return new CoefficientFit(
            penalty, batches, data.RowsUsed, offset, Math.Clamp((tolerance ?? 1) / 100, Series.ModelTolerance, 1e-11))
        {
            CellSide = found[0],
            Smoothings = (data.TotalWeight / found[1], data.TotalWeight / found[2] / 10),
        };
    }

    public override async Task<LinearSystem> SystemAsync(
        IPlanContext context, StageScope scope, string name, double smoothing, HoldOut? held)
    {
        var products = new NormalProduct(penalty.Basis, tolerance, held);
        if (!_moments.TryGetValue(held?.Fold ?? -1, out BlockId moments))
        {
            BlockId[] parts = await scope.RunAsync(
                $"{name}-partial", "", batches.Select((batch, i) => new RightSideUnit(products, batch, offset, i)));
            moments = _moments[held?.Fold ?? -1] = await context.RunAsync($"{name}-moments", scope.Title, new AddUnit(parts));
        }

        return new CoefficientSystem(products, batches, moments, penalty, smoothing, ProductSeconds);
    }

    public override async Task<Expansion> FieldAsync(IPlanContext context, string name, BlockId solution)
    {
        BlockId coefficients = await context.RunAsync(name, "Restoring the mean", new AddUnit([solution], Constant: offset));
        return new Expansion(new Series(penalty.Basis, coefficients), null);
    }
}

/// <summary>(YᵀWY + smoothing·P)·c = YᵀW·f. <paramref name="Moments"/> is the right-hand side followed by Yᵀw.</summary>
internal sealed record CoefficientSystem(
    NormalProduct Product, IReadOnlyList<BlockBatch> Batches, BlockId Moments, SeriesPenalty Penalty, double Smoothing,
    double Seconds)
    : LinearSystem
{
    /// <summary>For each coefficient, at most.</summary>
    public const long PreconditionerBytes = 250;

    private int Count => (int)Product.Basis.Count;

    public override (double Seconds, int Units) ProductCost() => (Seconds, Batches.Count);

    public override double[] RightSide(IUnitContext context) => context.Read(Moments).AsDoubles()[..Count].ToArray();

    public override Task<BlockId[]> MultiplyAsync(IPlanContext context, string name, BlockId vector) =>
        context.RunAsync(name, "Multiplying", Batches.Select((batch, i) => new NormalProductUnit(Product, batch, vector, i)));

    public override double[] Assemble(IUnitContext context, IReadOnlyList<BlockId> pieces, double[] vector)
    {
        double[] product = VectorBlocks.Add(pieces.Select(context.Read));
        Vectors.Add(product, Vectors.Times(vector, Penalty.Factors(context)), Smoothing);
        return product;
    }

    /// <summary>Each piece is a whole vector, so many of them would burden the database.</summary>
    public override bool IsQuickToAssemble() => Batches.Count <= 8;

    public override LinearMap Preconditioner(IUnitContext context)
    {
        LinearMap Build() => Product.Basis.Preconditioner(
            context.Read(Moments).AsDoubles()[Count..].ToArray(),
            Array.ConvertAll(Penalty.Factors(context), factor => Smoothing * factor));
        return context.Cached($"preconditioner {Moments} {Smoothing}", Build, _ => PreconditionerBytes * Count);
    }
}

/// <summary>
/// What a batch's share of YᵀWY is made from. The transform and the weights stay with the worker between rounds.
/// </summary>
internal sealed record NormalProduct(HarmonicBasis Basis, double Tolerance, HoldOut? Held)
{
    public double[] With(IUnitContext context, BlockBatch batch, Func<NodeTransform, double[], double[]> use)
    {
        Rows rows = batch.Keep(context);
        double[] weights =
            context.Cached($"weights {batch.Key()} {Held}", () => HoldOut.WeightsLeft(Held, rows), made => 8L * made.Length);
        return Expansion.WithTransform(context, Basis, Tolerance, rows.Nodes, batch.Key(), transform => use(transform, weights));
    }
}

internal sealed record NormalProductUnit(NormalProduct Product, BlockBatch Batch, BlockId Vector, int Index) : WorkUnit
{
    public override int? Affinity() => Index;

    public override IReadOnlyList<byte[]> Run(IUnitContext context) =>
        [Product.With(
            context, Batch, (y, weights) => NormalEquations.FirstKind(y, weights, context.ReadVector(Vector))).ToBlock()];
}

/// <summary>A batch's share of YᵀW·(f − offset), followed by that of Yᵀw.</summary>
internal sealed record RightSideUnit(NormalProduct Product, BlockBatch Batch, double Offset, int Index) : WorkUnit
{
    public override int? Affinity() => Index;

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        double[] values = Array.ConvertAll(Batch.Keep(context).Values!, value => value - Offset);
        return [Product.With(
            context, Batch, (y, weights) => [.. y.Adjoint(Vectors.Times(values, weights)), .. y.Adjoint(weights)]).ToBlock()];
    }
}

/// <summary>
/// The side of the cells to hold out, and the penalty's factors for a coarse and for the finest function that rows can see.
/// </summary>
internal sealed record PenaltySurveyUnit(SeriesPenalty Penalty, IReadOnlyList<BlockRef<ObservationBlock>> Blocks, long RowCount) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        double[] factors = [.. Penalty.Factors(context).Where(factor => factor > 0).DefaultIfEmpty(1)];
        Array.Sort(factors);
        int seen = (int)Math.Min(factors.Length, RowCount);
        double halfWave = 180 / Math.Sqrt(Math.Max(4, Penalty.Basis.Eigenvalues().Max()));
        double side = HoldOut.SideFor(Rows.Sample(context, Blocks, 4000), halfWave, 400);
        return [((double[])[side, factors[seen / 16], factors[seen - 1]]).ToBlock()];
    }
}
