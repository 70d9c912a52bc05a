using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions.Solving;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Solvers;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>LᵀW·L·u = LᵀW·(f − offset), where L holds the Lagrange functions of the centres at the rows.</summary>
internal sealed record CentreSystem(
    CentreSpace Space, IReadOnlyList<RowBatch> Batches, BlockRef<double[]> DataMoments, double Seconds) : LinearSystem
{
    public override (double Seconds, int Units) ProductCost() => (Seconds, Batches.Count);

    public override double[] RightSide(IUnitContext context) =>
        context.CachedVector("centres' right side", () => Space.InterpolateAdjoint(context, context.ReadSpan(DataMoments)));

    public override Task<IReadOnlyList<BlockRef<double[]>>> MultiplyAsync(
        IPlanContext context, string name, BlockRef<double[]> vector) =>
        VectorSumUnit.ReduceAsync(
            context, name, "Multiplying", Batches.Select((batch, i) => new CentreProductUnit(Space, batch, vector, i)));

    public override double[] Assemble(IUnitContext context, IReadOnlyList<BlockRef<double[]>> pieces, double[] vector) =>
        Space.InterpolateAdjoint(context, VectorSumUnit.Add(context, pieces));

    /// <summary>Other data have other centres.</summary>
    public override double[]? InitialGuess(IUnitContext context, double[] guess) => null;

    /// <summary>The diagonal is about the number of sites that are nearest to each centre.</summary>
    public override LinearMap Preconditioner(IUnitContext context)
    {
        double[] inverse = Array.ConvertAll(Space.Batch().Keep(context).Values!, sites => 1 / sites);
        return residual => Vectors.Times(residual, inverse);
    }
}

/// <summary>One batch's moments of the data less an offset.</summary>
internal sealed record CentreRightSideUnit(CentreSpace Space, RowBatch Batch, double Offset, int Index) : WorkUnit<double[]>
{
    public override int? Affinity() => Index;

    public override Block<double[]> Compute(IUnitContext context)
    {
        double[] values = Array.ConvertAll(Batch.Keep(context).Values!, value => value - Offset);
        return Block.Of(Space.At(context, Batch).Adjoint(values));
    }
}

/// <summary>One batch's moments of the interpolant of some values at the centres.</summary>
internal sealed record CentreProductUnit(CentreSpace Space, RowBatch Batch, BlockRef<double[]> Values, int Index)
    : WorkUnit<double[]>
{
    public override int? Affinity() => Index;

    public override Block<double[]> Compute(IUnitContext context)
    {
        Interpolant interpolant = Space.Interpolate(context, context.ReadArray(Values));
        CentreBasis basis = Space.At(context, Batch);
        return Block.Of(basis.Adjoint(basis.Forward(interpolant)));
    }
}
