using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions.Solving;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Solvers;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>
/// A fit by one copy of a kernel at each site, whose strengths are the unknowns. With a kernel that is a finite series, this is
/// CGNE. A product is a kernel sum from the sites to themselves.
/// </summary>
internal sealed class SiteFit(Kernel kernel, SiteSum sum, double offset) : FitProblem
{
    private const int FactorRowsInUnit = 20_000;

    public override string Unknowns => "sites";

    public override double DefaultTolerance => 1e-8;

    public override double ProductSeconds => sum.Seconds();

    public override IReadOnlyList<RowBatch> Batches => sum.Targets;

    public override IReadOnlyList<BlockRef<ObservationBlock>> Sites => [.. sum.Batches.SelectMany(batch => batch.Blocks)];

    /// <summary>One product, and the preconditioner and vectors of the iteration.</summary>
    public static Cost CostOf(SumRecipe recipe, SumSize size)
    {
        Cost product = recipe.CostFor(size);
        return product with { Bytes = product.Bytes + (900.0 * size.Sources) };
    }

    public static async Task<SiteFit> PrepareAsync(
        IPlanContext context, ObservationSet data, Kernel kernel, SumRecipe recipe, double[] shares, double offset)
    {
        BlockId first =
            await context.RunAsync("sites", "Merging repeated sites", new SitesUnit(data.Blocks, kernel as RadialKernel));
        SiteSummary sites = new BlockReader(context.Read(first)).NextValue<SiteSummary>();
        int blocks = ((sites.Count - 1) / ObservationBlock.Capacity) + 1;
        BlockBatch[] batches = BlockBatch.Split(
            [.. Enumerable.Range(1, blocks).Select(part => first with { Part = part })], sites.Count,
            RowBatch.RowsFor(recipe.Series?.Basis, recipe.Pairs));

        var size = new SumSize(sites.Count, sites.Count, shares);
        var shape = new Expansion(
            recipe.Series is { } series ? new Series(series.Basis, first, series.Tolerance) : null,
            recipe.Pairs is { } pairs ? new Centres(pairs, [], sites.Count, shares) : null);
        double heavy = kernel.Peak() * data.TotalWeight / sites.Count;
        return new SiteFit(kernel, new SiteSum(recipe, size, batches, shape.Sliced(batches, sites.Count)), offset)
        {
            CellSide = sites.CellSide,
            Smoothings = (heavy, heavy / 100),
            Repeats = (data.RowsUsed - sites.Count, sites.Conflicting),
        };
    }

    public SiteSystem Unconditioned(double smoothing, HoldOut? held) => new(sum, offset, smoothing, held, []);

    public override async Task<LinearSystem> SystemAsync(
        IPlanContext context, StageScope scope, string name, double smoothing, HoldOut? held)
    {
        SiteSystem system = Unconditioned(smoothing, held);
        if (kernel is not RadialKernel radial)
            return system;

        // Interpolation is the harder system and is solved once, so it gets as many neighbours as a second or two can buy.
        int width = smoothing > 0 ? 30 : (int)Math.Clamp(Math.Cbrt(2e9 / sum.Size.Sources), 30, 120);
        int slices = (int)((sum.Size.Sources + FactorRowsInUnit - 1) / FactorRowsInUnit);
        return system with
        {
            Factor = await scope.RunAsync(
                $"{name}-factor", "",
                Enumerable.Range(0, slices).Select(slice => new NeighbourUnit(system, radial, width, slice, slices))),
        };
    }

    public override async Task<Expansion> FieldAsync(IPlanContext context, string name, BlockId solution) =>
        await sum.GatherAsync(context, name, solution, offset) is var field && field.Series is { } series
            ? field with { Series = series with { Tolerance = Series.ModelTolerance } }
            : field;
}

/// <summary>The kernel sum from the blocks of a <see cref="SitesUnit"/> to themselves.</summary>
internal sealed record SiteSum(SumRecipe Recipe, SumSize Size, IReadOnlyList<BlockBatch> Batches, IReadOnlyList<RowBatch> Targets)
{
    public double Seconds() => Recipe.CostFor(Size).Seconds;

    public Rows AllRows(IUnitContext context) => new BlockBatch([.. Batches.SelectMany(batch => batch.Blocks)]).Keep(context);

    public Task<Expansion> GatherAsync(IPlanContext context, string name, BlockId strengths, double constant)
    {
        Sources[] sources =
            [.. Batches.Select(batch => new Sources(batch, strengths, (batch.Blocks[0].Id.Part - 1) * ObservationBlock.Capacity))];
        return SumSteps.GatherAsync(context, name, Recipe, sources, Size, keep: true, constant);
    }
}

/// <summary>(K + smoothing/w)·a = f − offset, on the rows that are not held out. The other unknowns stay zero.</summary>
internal sealed record SiteSystem(SiteSum Sum, double Offset, double Smoothing, HoldOut? Held, IReadOnlyList<BlockId> Factor)
    : LinearSystem
{
    public override (double Seconds, int Units) ProductCost() => (Sum.Seconds() + (1e-7 * Sum.Size.Sources), Sum.Targets.Count);

    public double[] Weights(IUnitContext context) =>
        context.Cached($"site weights {Held}", () => HoldOut.WeightsLeft(Held, Sum.AllRows(context)), made => 8L * made.Length);

    public override double[] RightSide(IUnitContext context) =>
        [.. Sum.AllRows(context).Values!.Zip(Weights(context), (value, weight) => weight > 0 ? value - Offset : 0)];

    public override async Task<BlockId[]> MultiplyAsync(IPlanContext context, string name, BlockId vector) =>
        await SumSteps.EvaluateAsync(context, name, await Sum.GatherAsync(context, name, vector, 0), Sum.Targets, keep: true);

    public override double[] Assemble(IUnitContext context, IReadOnlyList<BlockId> pieces, double[] vector)
    {
        double[] product = new double[vector.Length];
        double[] weights = Weights(context);
        int row = 0;
        foreach (BlockId piece in pieces)
        {
            foreach (double value in context.Read(piece).AsDoubles())
            {
                product[row] = weights[row] > 0 ? value + (Smoothing / weights[row] * vector[row]) : 0;
                row++;
            }
        }

        return product;
    }

    public override LinearMap Preconditioner(IUnitContext context)
    {
        byte[][] parts = [.. Factor.Select(context.Read)];
        return residual =>
        {
            double[] result = parts.Length == 0 ? [.. residual] : new double[residual.Length];
            foreach (byte[] part in parts)
            {
                var reader = new BlockReader(part);
                VecchiaFactor.AddProduct(reader.NextValue<int>(), reader.Next<int>(), reader.Next<double>(), residual, result);
            }

            return result;
        };
    }
}

/// <summary>One slice of the rows of a <see cref="VecchiaFactor"/>.</summary>
internal sealed record NeighbourUnit(SiteSystem System, RadialKernel Kernel, int Width, int Slice, int Slices) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        double[] weights = System.Weights(context);
        int[] used = [.. Enumerable.Range(0, weights.Length).Where(row => weights[row] > 0)];
        int start = (int)((long)used.Length * Slice / Slices);
        int end = (int)((long)used.Length * (Slice + 1) / Slices);
        VecchiaFactor factor = VecchiaFactor.Compute(
            Kernel, Kernel.Embed(System.Sum.AllRows(context).Nodes.Pick(used[..end])),
            Array.ConvertAll(used, row => System.Smoothing / weights[row]), start..end, Width);
        int[] columns = Array.ConvertAll(factor.Columns, i => used[i]);
        return [new BlockWriter().AddValue(Width).Add(columns).Add(factor.Entries).ToBlock()];
    }
}
