using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Transforms;

/// <summary>A basis with a direct transform and a fast one on an oversampled grid, which takes the cheaper of the two.</summary>
internal abstract record GriddedBasis<TGrid> : HarmonicBasis
    where TGrid : class
{
    public sealed override NodeTransform At(Nodes nodes, double tolerance, int threads = 1) =>
        At(nodes, Choose(nodes.Count, tolerance).Grid, threads);

    /// <summary>The fast transform on a given grid, or the direct one with none.</summary>
    public NodeTransform At(Nodes nodes, TGrid? grid, int threads = 1, SimdWidth width = SimdWidth.Best)
    {
        var planner = new Planner(this, grid, nodes, threads);
        width.Run(ref planner);
        return planner.Transform!;
    }

    public sealed override Cost CostAt(long nodes, double tolerance) => Choose(nodes, tolerance).Cost;

    /// <summary>The cheapest grid that meets a tolerance at this many nodes, or else the most accurate.</summary>
    public abstract TGrid GridFor(long nodes, double tolerance);

    protected abstract NodeTransform Plan<T>(Nodes nodes, TGrid? grid, int threads)
        where T : unmanaged, ILanes<T>;

    protected abstract Cost DirectCost(long nodes);

    protected abstract Cost FastCost(long nodes, TGrid grid);

    /// <summary>A grid that takes more is not used, however quick it would be.</summary>
    protected virtual double MostGridBytes() => double.PositiveInfinity;

    private (TGrid? Grid, Cost Cost) Choose(long nodes, double tolerance)
    {
        TGrid grid = GridFor(nodes, tolerance);
        Cost direct = DirectCost(nodes);
        Cost fast = FastCost(nodes, grid);
        return direct.Seconds < fast.Seconds || fast.Bytes >= MostGridBytes() ? (null, direct) : (grid, fast);
    }

    private struct Planner(GriddedBasis<TGrid> basis, TGrid? grid, Nodes nodes, int threads) : IKernel
    {
        public NodeTransform? Transform { get; private set; }

        public void Run<T>()
            where T : unmanaged, ILanes<T> => Transform = basis.Plan<T>(nodes, grid, threads);
    }
}
