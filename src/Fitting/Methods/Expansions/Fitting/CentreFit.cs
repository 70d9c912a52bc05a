using System.Runtime.CompilerServices;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions.Solving;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Solvers;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>
/// Least squares with kernels at some of the sites. The unknowns are the fit's values at those centres, in which the normal
/// equations are well conditioned; in the kernels' strengths they would be singular to rounding.
/// </summary>
internal sealed class CentreFit(CentreSystem system, double[] shares) : FitProblem
{
    public const int MostCentres = 8000;

    public override string Unknowns => "centres";

    public override double DefaultTolerance => 1e-8;

    public override double ProductSeconds => system.Seconds;

    public override IReadOnlyList<RowBatch> Batches => system.Batches;

    /// <summary>One product, and the factor.</summary>
    public static Cost CostOf(RadialKernel kernel, long centres, long rows) =>
        new(2e-9 * kernel.PairNanoseconds() * centres * rows,
            (20.0 * centres * centres) + (500.0 * Math.Min(rows, ObservationBlock.Capacity)));

    public static async Task<FitProblem> PrepareAsync(
        IPlanContext context, ObservationSet data, RadialKernel kernel, int count, double offset)
    {
        BlockId first = await context.RunAsync("centres", "Choosing centres", new CentresUnit(kernel, data.Blocks, count));
        double seconds = CostOf(kernel, count, data.RowsUsed).Seconds;
        int slices = (int)Math.Clamp(Math.Ceiling(seconds / data.Blocks.Count / 0.5), seconds > 0.1 ? 2 : 1,
            Math.Max(1, data.RowsUsed / data.Blocks.Count / 1000));
        RowBatch[] batches =
            [.. data.Blocks.SelectMany(block =>
                Enumerable.Range(0, slices).Select(slice => new BlockBatch([block]) { Slice = slice, Slices = slices }))];
        var space = new CentreSpace(kernel, first);
        BlockId[] parts = await context.RunAsync(
            "right-side", "Preparing", batches.Select((batch, i) => new CentreSumsUnit(space, batch, null, offset, i)));
        return new CentreFit(new CentreSystem(space, batches, parts, offset, seconds), context.Read(first).AsDoubles().ToArray())
        {
            CellSide = 0,
            Smoothings = default,
        };
    }

    public override Task<LinearSystem> SystemAsync(
        IPlanContext context, StageScope scope, string name, double smoothing, HoldOut? held) =>
        Task.FromResult<LinearSystem>(system);

    public override async Task<Expansion> FieldAsync(IPlanContext context, string name, BlockId solution)
    {
        BlockId found = await context.RunAsync(name, "Finding the strengths", new StrengthsUnit(system.Space, solution));
        var sources = new Sources(system.Space.Sites(), found);
        var centres =
            new Centres(new PairPart(system.Space.Kernel), [sources], context.Read(found).Length / sizeof(double), shares);
        return new Expansion(system.Space.Kernel.Unpenalised() is { } basis ? new Series(basis, found with { Part = 1 }) : null,
            centres, system.Offset);
    }
}

/// <summary>The interpolants on the centres that a <see cref="CentresUnit"/> chose.</summary>
internal sealed record CentreSpace(RadialKernel Kernel, BlockId Chosen)
{
    public BlockBatch Sites() => new([Chosen with { Part = 1 }]);

    public double[][] Embedded(IUnitContext context) =>
        context.Cached(
            "centres", () => Kernel.Embed(Sites().Keep(context).Nodes), made => made.Sum(column => 8L * column.Length));

    /// <summary>
    /// The strengths and the polynomial for some values at the centres. With moments, it is the adjoint of that map.
    /// </summary>
    public (double[] Strengths, double[] Polynomial) Solve(
        IUnitContext context, double[] values, ReadOnlySpan<double> moments = default)
    {
        byte[] factor = context.Read(Chosen with { Part = 2 });
        double[] Inverse(double[] vector) => DenseCholesky.Solve(factor.AsDoubles(), vector);
        Trend trend = context.Cached(
            "centres' trend", () => new Trend(Trend.Tabulate(Kernel.Unpenalised(), Sites().Keep(context).Nodes), Inverse),
            made => made.Bytes);
        double[] strengths = Inverse(values);
        return (strengths, trend.Split(values, strengths, moments));
    }
}

/// <summary>LᵀW·L·u = LᵀW·(f − offset), where L holds the Lagrange functions of the centres at the rows.</summary>
internal sealed record CentreSystem(
    CentreSpace Space, IReadOnlyList<RowBatch> Batches, IReadOnlyList<BlockId> Data, double Offset, double Seconds)
    : LinearSystem
{
    public override (double Seconds, int Units) ProductCost() => (Seconds, Batches.Count);

    public override double[] RightSide(IUnitContext context) =>
        context.Cached("centres' right side", () => Assemble(context, Data, []), made => 8L * made.Length);

    public override Task<BlockId[]> MultiplyAsync(IPlanContext context, string name, BlockId vector) =>
        context.RunAsync(name, "Multiplying", Batches.Select((batch, i) => new CentreSumsUnit(Space, batch, vector, 0, i)));

    public override double[] Assemble(IUnitContext context, IReadOnlyList<BlockId> pieces, double[] vector)
    {
        double[] sums = VectorBlocks.Add(pieces.Select(context.Read));
        int count = Space.Sites().Keep(context).Count;
        return Space.Solve(context, sums[..count], sums.AsSpan(count)).Strengths;
    }

    /// <summary>Other data have other centres.</summary>
    public override double[]? Admit(IUnitContext context, double[] guess) => null;

    public override LinearMap Preconditioner(IUnitContext context)
    {
        double[] inverse = Array.ConvertAll(Space.Sites().Keep(context).Values!, weight => 1 / weight);
        return residual => Vectors.Times(residual, inverse);
    }
}

/// <summary>
/// The weighted sums over one batch of each kernel and then each polynomial, times the interpolant of <paramref name="Values"/>;
/// or with none, times the data less an offset.
/// </summary>
internal sealed record CentreSumsUnit(CentreSpace Space, RowBatch Batch, BlockId? Values, double Offset, int Index) : WorkUnit
{
    public override int? Affinity() => Index;

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        Rows rows = Batch.Keep(context);
        double[][] centres = Space.Embedded(context);
        double[][] columns = context.Cached(
            $"columns {Batch.Key()}",
            double[][] () => [.. Space.Kernel.Embed(rows.Nodes), .. Trend.Tabulate(Space.Kernel.Unpenalised(), rows.Nodes)],
            made => 8L * made.Length * rows.Count);
        double[][] points = columns[..centres.Length];
        double[][] polynomials = columns[centres.Length..];
        double[] field = Array.ConvertAll(rows.Values!, value => Values is null ? value - Offset : 0),
            sums = new double[centres[0].Length];
        if (Values is { } values)
        {
            (double[] strengths, double[] polynomial) = Space.Solve(context, context.ReadVector(values));
            PairSums.AddAll(Space.Kernel, centres, strengths, points, field);
            for (int i = 0; i < polynomial.Length; i++)
                Vectors.Add(field, polynomials[i], polynomial[i]);
        }

        field = rows.Weights is null ? field : Vectors.Times(field, rows.Weights);
        PairSums.AddAll(Space.Kernel, points, field, centres, sums);
        return [((double[])[.. sums, .. polynomials.Select(column => Vectors.Dot(column, field))]).ToBlock()];
    }
}

/// <summary>The strengths, and then the polynomial, of the interpolant of some values at the centres.</summary>
internal sealed record StrengthsUnit(CentreSpace Space, BlockId Values) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context) =>
        Space.Solve(context, context.ReadVector(Values)) is var (strengths, polynomial)
            ? [strengths.ToBlock(), polynomial.ToBlock()]
            : [];
}

/// <summary>
/// Chooses centres from a sample of the sites, each as far as can be from those before. Its parts are their
/// <see cref="SumSize.Shares"/>, their rows, whose values count the sample's sites that are nearest, and their dense factor.
/// </summary>
internal sealed record CentresUnit(RadialKernel Kernel, IReadOnlyList<BlockRef<ObservationBlock>> Blocks, int Count) : WorkUnit
{
    private const int SitesForEach = 12;

    /// <summary>Sites nearer than this squared distance are one.</summary>
    private const double Same = 1e-16;

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        Nodes sample = Rows.Sample(context, Blocks, Math.Max(SitesForEach * Count, 5000));
        (List<int> chosen, int[] nearest) = FarthestFirst(Kernel.Embed(sample), context.Cancellation);
        double[] counts = new double[chosen.Count];
        Array.ForEach(nearest, centre => counts[centre]++);
        var centres = new Rows(sample.Pick([.. chosen]), counts, null);
        double[][] points = Kernel.Embed(centres.Nodes),
            few = Array.ConvertAll(points, column => column[..Math.Min(column.Length, SumSize.SampleRows)]);
        return [SumSize.Measure(few, few).ToBlock(), centres.ToBlocks().Single(),
            KernelMatrix.Factor(Kernel, points, new double[counts.Length]).ToBlock()];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (List<int> Chosen, int[] Nearest) FarthestFirst(double[][] points, CancellationToken cancellation)
    {
        List<int> chosen = [];
        int[] nearest = new int[points[0].Length];
        double[] squares = new double[points[0].Length];
        Array.Fill(squares, double.PositiveInfinity);
        for (int next = 0; chosen.Count < Count && squares[next] > Same;)
        {
            cancellation.ThrowIfCancellationRequested();
            chosen.Add(next);
            for (int i = 0, centre = next; i < squares.Length; i++)
            {
                double square = 0;
                for (int axis = 0; axis < points.Length && square < squares[i]; axis++)
                    square += (points[axis][i] - points[axis][centre]) * (points[axis][i] - points[axis][centre]);
                (squares[i], nearest[i]) = square < squares[i] ? (square, chosen.Count - 1) : (squares[i], nearest[i]);
                next = i == 0 || squares[i] > squares[next] ? i : next;
            }
        }

        return (chosen, nearest);
    }
}
