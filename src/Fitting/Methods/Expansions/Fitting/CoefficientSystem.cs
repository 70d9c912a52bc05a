using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions.Solving;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Solvers;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <param name="OfValues">YᵀW·(f − offset), the right-hand side.</param>
/// <param name="OfWeights">Yᵀw, from which the preconditioner knows where the data lie.</param>
internal sealed record DataMoments(BlockRef<double[]> OfValues, BlockRef<double[]> OfWeights);

/// <summary>(YᵀWY + smoothing·P)·c = YᵀW·(f − offset).</summary>
internal sealed record CoefficientSystem(
    NormalProduct Product, IReadOnlyList<BlockBatch> Batches, DataMoments Moments, SeriesPenalty Penalty, double Smoothing,
    double Seconds) : LinearSystem
{
    /// <summary>For each coefficient, at most.</summary>
    public const long PreconditionerBytes = 250;

    public override (double Seconds, int Units) ProductCost() => (Seconds, Batches.Count);

    public override double[] RightSide(IUnitContext context) => context.ReadArray(Moments.OfValues);

    public override Task<IReadOnlyList<BlockRef<double[]>>> MultiplyAsync(
        IPlanContext context, string name, BlockRef<double[]> vector) =>
        VectorSumUnit.ReduceAsync(
            context, name, "Multiplying", Batches.Select((batch, i) => new NormalProductUnit(Product, batch, vector, i)));

    public override double[] Assemble(IUnitContext context, IReadOnlyList<BlockRef<double[]>> pieces, double[] vector)
    {
        double[] product = VectorSumUnit.Add(context, pieces);
        Vectors.Add(product, Vectors.Times(vector, Penalty.Factors(context)), Smoothing);
        return product;
    }

    /// <summary>Each piece is a whole vector, so many of them would burden the database.</summary>
    public override bool IsQuickToAssemble() => Batches.Count <= 8;

    public override LinearMap Preconditioner(IUnitContext context)
    {
        LinearMap Build() => Product.Basis.Preconditioner(
            context.ReadArray(Moments.OfWeights), Array.ConvertAll(Penalty.Factors(context), factor => Smoothing * factor));
        long bytes = PreconditionerBytes * Product.Basis.Count;
        return context.Cached($"preconditioner {Moments.OfWeights} {Smoothing}", Build, _ => bytes);
    }
}

/// <summary>
/// What a batch's share of YᵀWY is made from. The transform and the weights stay with the worker between rounds.
/// </summary>
internal sealed record NormalProduct(HarmonicBasis Basis, double Tolerance, HoldOut? Held)
{
    public T With<T>(IUnitContext context, BlockBatch batch, Func<NodeTransform, double[], T> use)
    {
        Rows rows = batch.Keep(context);
        double[] weights = context.CachedVector($"weights {batch.Key()} {Held}", () => HoldOut.WeightsLeft(Held, rows));
        return Expansion.WithTransform(context, Basis, Tolerance, rows.Nodes, batch.Key(), transform => use(transform, weights));
    }
}

/// <summary>A batch's share of YᵀWY·vector.</summary>
internal sealed record NormalProductUnit(NormalProduct Product, BlockBatch Batch, BlockRef<double[]> Vector, int Index)
    : WorkUnit<double[]>
{
    public override int? Affinity() => Index;

    public override Block<double[]> Compute(IUnitContext context) =>
        Block.Of(Product.With(context, Batch, (y, weights) => NormalEquations.FirstKind(y, weights, context.ReadArray(Vector))));
}

/// <summary>A batch's share of the <see cref="DataMoments"/>.</summary>
internal sealed record DataMomentsUnit(NormalProduct Product, BlockBatch Batch, double Offset, int Index) : WorkUnit
{
    public static readonly Part<double[]> OfValues = new(0);
    public static readonly Part<double[]> OfWeights = new(1);

    public override int? Affinity() => Index;

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        double[] values = Array.ConvertAll(Batch.Keep(context).Values!, value => value - Offset);
        return Product.With(context, Batch, (y, weights) => new UnitOutput
        {
            { OfValues, Block.Of(y.Adjoint(Vectors.Times(values, weights))) },
            { OfWeights, Block.Of(y.Adjoint(weights)) },
        });
    }
}
