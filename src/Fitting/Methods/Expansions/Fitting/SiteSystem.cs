using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions.Solving;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Solvers;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>The kernel sum from the blocks of a <see cref="SitesUnit"/> to themselves.</summary>
internal sealed record SiteSum(SumRecipe Recipe, SumSize Size, IReadOnlyList<BlockBatch> Batches, IReadOnlyList<RowBatch> Targets)
{
    public double Seconds() => Recipe.CostFor(Size).Seconds;

    public BlockBatch AllSites() => new([.. Batches.SelectMany(batch => batch.Blocks)]);

    public Task<Expansion> FieldOfAsync(IPlanContext context, string name, BlockRef<double[]> strengths, double constant) =>
        SumSteps.FieldOfAsync(context, name, Recipe, [.. Sources.Split(Batches, strengths)], Size, keep: true, constant);
}

/// <summary>(K + smoothing/w)·a = f − offset, on the rows that are not held out. The other unknowns stay zero.</summary>
internal sealed record SiteSystem(
    SiteSum Sum, double Offset, double Smoothing, HoldOut? Held, IReadOnlyList<BlockRef<VecchiaSlice>> Factor) : LinearSystem
{
    public override (double Seconds, int Units) ProductCost() => (Sum.Seconds() + (1e-7 * Sum.Size.Sources), Sum.Targets.Count);

    public Rows AllRows(IUnitContext context) => Sum.AllSites().Keep(context);

    /// <summary>Zero for the rows that are held out.</summary>
    public double[] Weights(IUnitContext context) =>
        context.CachedVector($"site weights {Held}", () => HoldOut.WeightsLeft(Held, AllRows(context)));

    /// <summary>The rows that are not held out.</summary>
    public int[] UsedRows(IUnitContext context)
    {
        double[] weights = Weights(context);
        return [.. Enumerable.Range(0, weights.Length).Where(row => weights[row] > 0)];
    }

    /// <summary>What smoothing adds to the diagonal at some rows.</summary>
    public double[] Ridge(IUnitContext context, int[] rows)
    {
        double[] weights = Weights(context);
        return Array.ConvertAll(rows, row => Smoothing / weights[row]);
    }

    public override double[] RightSide(IUnitContext context) =>
        [.. AllRows(context).Values!.Zip(Weights(context), (value, weight) => weight > 0 ? value - Offset : 0)];

    public override async Task<IReadOnlyList<BlockRef<double[]>>> MultiplyAsync(
        IPlanContext context, string name, BlockRef<double[]> vector)
    {
        Expansion field = await Sum.FieldOfAsync(context, name, vector, 0);
        return await SumSteps.EvaluateAsync(context, name, field, Sum.Targets, keep: true);
    }

    public override double[] Assemble(IUnitContext context, IReadOnlyList<BlockRef<double[]>> pieces, double[] vector)
    {
        double[] product = new double[vector.Length];
        double[] weights = Weights(context);
        int row = 0;
        foreach (BlockRef<double[]> piece in pieces)
        {
            foreach (double value in context.ReadSpan(piece))
            {
                product[row] = weights[row] > 0 ? value + (Smoothing / weights[row] * vector[row]) : 0;
                row++;
            }
        }

        return product;
    }

    public override LinearMap Preconditioner(IUnitContext context)
    {
        Block<VecchiaSlice>[] slices = [.. Factor.Select(slice => context.Copy(slice))];
        return residual =>
        {
            double[] result = slices.Length == 0 ? [.. residual] : new double[residual.Length];
            foreach (Block<VecchiaSlice> block in slices)
            {
                var slice = VecchiaSlice.Decode(block);
                VecchiaFactor.AddProduct(slice.Width, slice.Columns, slice.Entries, residual, result);
            }

            return result;
        };
    }
}

/// <summary>Some rows of a <see cref="VecchiaFactor"/>, read in place.</summary>
internal readonly ref struct VecchiaSlice(int width, ReadOnlySpan<int> columns, ReadOnlySpan<double> entries)
{
    public int Width { get; } = width;

    public ReadOnlySpan<int> Columns { get; } = columns;

    public ReadOnlySpan<double> Entries { get; } = entries;

    public static VecchiaSlice Decode(Block<VecchiaSlice> block)
    {
        var reader = new BlockReader(block.Bytes);
        return new VecchiaSlice(reader.NextValue<int>(), reader.Next<int>(), reader.Next<double>());
    }

    public static Block<VecchiaSlice> Encode(int width, int[] columns, double[] entries) =>
        new(new BlockWriter().AddValue(width).Add(columns).Add(entries).ToBlock());
}

internal sealed record VecchiaUnit(SiteSystem System, RadialKernel Kernel, int Width, int Slice, int Slices)
    : WorkUnit<VecchiaSlice>
{
    public override Block<VecchiaSlice> Compute(IUnitContext context)
    {
        int[] used = System.UsedRows(context);
        int start = (int)((long)used.Length * Slice / Slices);
        int end = (int)((long)used.Length * (Slice + 1) / Slices);
        double[][] points = Kernel.Embed(System.AllRows(context).Nodes.Pick(used[..end]));
        var factor = VecchiaFactor.Compute(Kernel, points, System.Ridge(context, used), start..end, Width);
        return VecchiaSlice.Encode(Width, Array.ConvertAll(factor.Columns, i => used[i]), factor.Entries);
    }
}
