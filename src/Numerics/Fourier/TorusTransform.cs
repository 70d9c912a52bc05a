using Starfit.Numerics.Common;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Fourier;

/// <summary>
/// The fast transform of a basis whose functions are trigonometric polynomials in three or four angles. A domain gives the change
/// from its coefficients to the terms of the polynomial, and the rest is a nonequispaced Fourier transform.
/// </summary>
internal abstract unsafe class TorusTransform<T> : NodeTransform
    where T : unmanaged, ILanes<T>
{
    private const int Chunk = 1 << 12;

    private readonly TorusGrid _grid;
    private readonly Window _window;
    private readonly AxisMap[] _maps;
    private readonly TorusNodes<T> _nodes;

    /// <param name="grid">The grid.</param>
    /// <param name="angles">The nodes, with a column for each axis.</param>
    /// <param name="shifts">What to add to each column.</param>
    /// <param name="coefficients">The size of the basis.</param>
    /// <param name="threads">The most threads to use.</param>
    protected TorusTransform(TorusGrid grid, double[][] angles, double[] shifts, int coefficients, int threads)
        : base(angles[0].Length, coefficients)
    {
        _grid = grid;
        _window = new Window(grid.Width, grid.Oversampling);
        ThreadCount = threads;
        _maps = grid.Maps(_window);
        _nodes = new TorusNodes<T>(grid, _window, angles, shifts, threads);
    }

    public override long Bytes => _nodes.Bytes + _maps.Sum(map => 8L * map.Entries.Length);

    protected int ThreadCount { get; }

    /// <summary>Writes every term, as a dense array with the first axis outermost.</summary>
    protected abstract void ToTerms(double[] coefficients, double* terms);

    /// <summary>The adjoint of <see cref="ToTerms"/>. The coefficients start at zero.</summary>
    protected abstract void FromTerms(double* terms, double[] coefficients);

    protected override void Forward(double[] coefficients, double[] values)
    {
        var terms = new AlignedBuffer(_grid.Axes.Aggregate(1L, (count, axis) => count * axis.Terms));
        ToTerms(coefficients, terms.Start);
        using AlignedBuffer cells = _grid.Convert<T>(terms, _maps, back: false, ThreadCount);
        Threads.For(ThreadCount, (NodeCount + Chunk - 1) / Chunk, NewGridder, (chunk, gridder) =>
            gridder.Run(chunk * Chunk, Math.Min(NodeCount, (chunk + 1) * Chunk), cells.Start, values, spread: false));
    }

    protected override void Adjoint(double[] values, double[] coefficients)
    {
        var cells = new AlignedBuffer((long)_grid.Cells);
        int slab = checked((int)(_grid.Cells / _grid.Extent(0)));
        Threads.For(ThreadCount, _grid.Extent(0), index => new Span<double>(cells.Start + ((long)index * slab), slab).Clear());

        // A band's windows reach into the next band and no further, so every other band can run at once.
        for (int parity = 0; parity < 2; parity++)
        {
            Threads.For(ThreadCount, (_nodes.Bands + 1 - parity) / 2, NewGridder, (pair, gridder) =>
            {
                (int start, int end) = _nodes.Band((2 * pair) + parity);
                gridder.Run(start, end, cells.Start, values, spread: true);
            });
        }

        using AlignedBuffer terms = _grid.Convert<T>(cells, _maps, back: true, ThreadCount);
        FromTerms(terms.Start, coefficients);
    }

    private TorusGridder<T> NewGridder() => new(_grid, _window, _nodes);
}
