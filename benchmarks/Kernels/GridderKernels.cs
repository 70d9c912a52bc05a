using Starfit.Benchmarks.Data;
using Starfit.Numerics.Fourier;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Transforms;

namespace Starfit.Benchmarks.Kernels;

/// <summary>Both ways. A node takes a multiply-add for each cell of its window, and the window's polynomials.</summary>
internal sealed unsafe class SphereGridderKernel : HotKernel
{
    private const int Count = 1 << 19;

    private static readonly SphereBasis Basis = new(128);
    private static readonly PaddedGrid Grid = Basis.GridFor(1 << 21, 1e-10);

    public override string Title => $"Gridder on the sphere, window {Grid.Width}²";

    protected override double Rate<T>()
    {
        Nodes nodes = Sites.Of(Basis, Count, 1);
        var window = new Window(Grid.Width, Grid.Length / (2.0 * Basis.Degree));
        using var sorted = new TiledNodes<T>(Grid, window, nodes[0], nodes[1], threads: 1);
        using var gridder = new Gridder<T>(Grid, window);
        using AlignedBuffer cells = new(Grid.Cells);
        using AlignedBuffer values = new(Count);
        new Span<byte>(cells.Start, (int)cells.Bytes).Clear();
        return Rate(2.0 * Count * 2 * Grid.Width * ((2 * Grid.Width) + 3), () =>
        {
            for (int band = 0; band < Grid.Bands; band++)
                gridder.Interpolate(sorted.InBand(band), cells.Start, values.Start);
            for (int band = 0; band < Grid.Bands; band++)
                gridder.Spread(sorted.InBand(band), cells.Start, values.Start);
        });
    }
}

/// <summary>Both ways. A node takes a multiply-add for each cell of its window.</summary>
internal sealed unsafe class TorusGridderKernel : HotKernel
{
    private const int Count = 125_000;

    private static readonly RotationBasis Basis = new(32);
    private static readonly TorusGrid Grid = Basis.GridFor(Count, 1e-9);

    public override string Title => $"Gridder on SO(3), window {Grid.Width}³";

    protected override double Rate<T>()
    {
        var window = new Window(Grid.Width, Grid.Oversampling);
        var sorted = new TorusNodes<T>(Grid, window, Sites.Of(Basis, Count, 1).Columns, [0, 0, 0], threads: 1);
        using var gridder = new TorusGridder<T>(Grid, window, sorted);
        using var cells = new AlignedBuffer((long)Grid.Cells);
        new Span<byte>(cells.Start, (int)cells.Bytes).Clear();
        double[] values = new double[Count];
        return Rate(2.0 * Count * 2 * Math.Pow(Grid.Width, 3), () =>
        {
            gridder.Run(0, Count, cells.Start, values, spread: false);
            gridder.Run(0, Count, cells.Start, values, spread: true);
        });
    }
}

/// <summary>It reads both angles twice, and writes a <see cref="GridNode"/> to fresh memory.</summary>
internal sealed unsafe class NodeSortKernel : HotKernel
{
    private const int Count = 1 << 22;

    public override string Title => "Sorting nodes into tiles";

    public override bool MovesBytes => true;

    protected override double Rate<T>()
    {
        var basis = new SphereBasis(1024);
        Nodes nodes = Sites.Of(basis, Count, 1);
        PaddedGrid grid = basis.GridFor(Count, 1e-10);
        var window = new Window(grid.Width, grid.Length / (2.0 * basis.Degree));
        return Rate(
            (2.0 * nodes.Bytes) + ((double)Count * sizeof(GridNode)),
            () => new TiledNodes<T>(grid, window, nodes[0], nodes[1], threads: 1).Dispose());
    }
}
