using Starfit.Numerics.Common;
using Starfit.Numerics.Fourier;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Harmonics;

/// <summary>
/// The nonequispaced spherical transform: Legendre sums and FFTs in latitude (<see cref="Meridians{T}"/>), FFTs in longitude
/// (<see cref="RealRows"/>), and interpolation of the oversampled grid at the nodes (<see cref="Gridder{T}"/>).
/// </summary>
internal sealed unsafe class FastSphereTransform<T> : NodeTransform
    where T : unmanaged, ILanes<T>
{
    private const int BandRows = PaddedGrid.BandRows;

    private readonly PaddedGrid _grid;
    private readonly int _threads;
    private readonly Window _window;
    private readonly Meridians<T> _meridians;
    private readonly RealRows _rows;
    private readonly TiledNodes<T> _nodes;

    public FastSphereTransform(int degree, PaddedGrid grid, Nodes nodes, int threads)
        : base(nodes.Count, SphericalHarmonics.Count(degree))
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(grid.Cells, int.MaxValue);
        _grid = grid;
        _threads = threads;
        _window = new Window(grid.Width, Math.Min(SphereBasis.MostOversampling, grid.Length / (2.0 * Math.Max(1, degree))));
        double[] corrections = _window.Corrections(degree + 1, grid.Length);
        _meridians = new Meridians<T>(degree, grid, corrections);
        _rows = new RealRows(grid.Length, corrections);
        _nodes = new TiledNodes<T>(grid, _window, nodes[0], nodes[1], threads);
    }

    public override long Bytes => _nodes.Bytes + (64L * _grid.Length);

    public override void Dispose()
    {
        _nodes.Dispose();
        base.Dispose();
    }

    protected override void Forward(double[] coefficients, double[] values)
    {
        using var cells = new AlignedBuffer(_grid.Cells);
        _meridians.Synthesize(coefficients, cells.Start, _threads);
        Threads.For(_threads, _grid.Bands, () => new AlignedBuffer(_rows.ScratchLength), (band, scratch) =>
        {
            if (!IsReached(band))
                return;
            for (int row = 0; row < BandRows; row += 2 * T.Count)
                _rows.Synthesize<T>(Row(cells, band, row), _grid.Stride, scratch.Start);
            for (int row = 0; row < BandRows; row++)
            {
                var line = new Span<double>(Row(cells, band, row), _grid.Stride);
                line[..PaddedGrid.Overhang].CopyTo(line[_grid.Length..]);
            }
        });
        Threads.For(_threads, _grid.Bands, () => new Gridder<T>(_grid, _window), (band, gridder) =>
        {
            fixed (double* target = values)
                gridder.Interpolate(_nodes.InBand(band), cells.Start, target);
        });
        GC.KeepAlive(this);
    }

    protected override void Adjoint(double[] values, double[] coefficients)
    {
        using var cells = new AlignedBuffer(_grid.Cells);

        // A band's nodes reach into the next band and no further. So the even bands go first, and then the odd ones.
        for (int parity = 0; parity < 2; parity++)
        {
            Threads.For(_threads, (_grid.Bands + 1 - parity) / 2, () => new Gridder<T>(_grid, _window), (pair, gridder) =>
            {
                int band = (2 * pair) + parity;
                if (parity == 0)
                    new Span<double>(Row(cells, band, 0), Math.Min(2, _grid.Bands - band) * BandRows * _grid.Stride).Clear();
                fixed (double* source = values)
                    gridder.Spread(_nodes.InBand(band), cells.Start, source);
            });
        }

        Threads.For(_threads, _grid.Bands, () => new AlignedBuffer(_rows.ScratchLength), (band, scratch) =>
        {
            if (!IsReached(band))
                return;
            for (int row = 0; row < BandRows; row++)
            {
                double* line = Row(cells, band, row);
                for (int column = 0; column < PaddedGrid.Overhang; column++)
                    line[column] += line[_grid.Length + column];
            }

            for (int row = 0; row < BandRows; row += 2 * T.Count)
                _rows.Analyze<T>(Row(cells, band, row), _grid.Stride, scratch.Start);
        });
        _meridians.Analyze(cells.Start, coefficients, _threads);
        GC.KeepAlive(this);
    }

    private bool IsReached(int band) => !_nodes.InBand(band).IsEmpty || (band > 0 && !_nodes.InBand(band - 1).IsEmpty);

    private double* Row(AlignedBuffer cells, int band, int row) => cells.Start + ((((long)band * BandRows) + row) * _grid.Stride);
}
