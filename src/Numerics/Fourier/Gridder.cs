using System.Runtime.CompilerServices;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Fourier;

/// <summary>
/// The nonequispaced step of a two-dimensional FFT: interpolates a grid at nodes, or spreads values from nodes onto it. A window
/// is widened to start at an aligned cell; it is a node's weights, padded with zeros, that are read out of line. One object
/// serves one thread.
/// </summary>
internal sealed unsafe class Gridder<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    private const int Batch = 32;
    private const int Lead = SimdDispatch.MaxLanes;
    private const int Pitch = Lead + PaddedGrid.Overhang;
    private const int Table = Window.MaxWidth * Batch;

    private readonly AlignedBuffer _scratch = new((2 * Batch) + (2 * Table) + (Batch * Pitch));
    private readonly Window _window;
    private readonly nint _stride;
    private readonly int _vectors;
    private readonly double* _offsets;

    /// <summary>For each cell of the window, its weight for each node of the batch.</summary>
    private readonly double* _across;
    private readonly double* _up;

    /// <summary>For each node of the batch, its weights along a row.</summary>
    private readonly double* _padded;

    public Gridder(PaddedGrid grid, Window window)
    {
        _window = window;
        _stride = grid.Stride;
        _vectors = (window.Width + Alignment() + T.Count - 2) / T.Count;
        new Span<byte>(_scratch.Start, (int)_scratch.Bytes).Clear();
        _offsets = _scratch.Start;
        _across = _offsets + (2 * Batch);
        _up = _across + Table;
        _padded = _up + Table;
    }

    /// <summary>
    /// In cells. An unaligned vector of eight always spans two cache lines. One of four mostly does not, and aligning it in full
    /// would often take one more.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Alignment() => T.Count > 4 ? T.Count : 2;

    public void Dispose() => _scratch.Dispose();

    public void Interpolate(ReadOnlySpan<GridNode> nodes, double* grid, double* values) =>
        Run(nodes, grid, values, spread: false);

    /// <summary>The adjoint of <see cref="Interpolate"/>: adds to the grid.</summary>
    public void Spread(ReadOnlySpan<GridNode> nodes, double* grid, double* values) => Run(nodes, grid, values, spread: true);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddIf(bool isUsed, T weight, double* cells, ref T sum)
    {
        if (isUsed)
            T.AddProduct(ref sum, weight, T.Load(cells));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SpreadIf(bool isUsed, T weight, T share, double* cells)
    {
        if (isUsed)
            T.Store(T.MultiplyAdd(weight, share, T.Load(cells)), cells);
    }

    private void Run(ReadOnlySpan<GridNode> nodes, double* grid, double* values, bool spread)
    {
        if (_vectors <= 2)
            Run<Two>(nodes, grid, values, spread);
        else if (_vectors == 3)
            Run<Three>(nodes, grid, values, spread);
        else if (_vectors == 4)
            Run<Four>(nodes, grid, values, spread);
        else
            Run<Five>(nodes, grid, values, spread);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run<TVectors>(ReadOnlySpan<GridNode> nodes, double* grid, double* values, bool spread)
        where TVectors : struct, ICount
    {
        for (int start = 0; start < nodes.Length; start += Batch)
        {
            ReadOnlySpan<GridNode> batch = Weigh(nodes[start..], values);
            if (spread)
                SpreadBatch<TVectors>(batch, grid, values);
            else
                InterpolateBatch<TVectors>(batch, grid, values);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void InterpolateBatch<TVectors>(ReadOnlySpan<GridNode> batch, double* grid, double* values)
        where TVectors : struct, ICount
    {
        nint stride = _stride;
        nint height = _window.Width * Batch;
        for (int i = 0; i < batch.Length; i++)
        {
            int shift = batch[i].Cell & (Alignment() - 1);
            double* row = grid + batch[i].Cell - shift;
            double* across = _padded + (i * Pitch) + Lead - shift;
            T a = default;
            T b = default;
            T c = default;
            T d = default;
            T e = default;
            for (double* up = _up + i, end = up + height; up < end; up += Batch, row += stride)
            {
                T weight = T.All(*up);
                T.AddProduct(ref a, weight, T.Load(row));
                T.AddProduct(ref b, weight, T.Load(row + T.Count));
                AddIf(TVectors.Count > 2, weight, row + (2 * T.Count), ref c);
                AddIf(TVectors.Count > 3, weight, row + (3 * T.Count), ref d);
                AddIf(TVectors.Count > 4, weight, row + (4 * T.Count), ref e);
            }

            T sum = T.MultiplyAdd(a, T.Load(across), b * T.Load(across + T.Count));
            AddIf(TVectors.Count > 2, c, across + (2 * T.Count), ref sum);
            AddIf(TVectors.Count > 3, d, across + (3 * T.Count), ref sum);
            AddIf(TVectors.Count > 4, e, across + (4 * T.Count), ref sum);
            values[batch[i].Index] = T.Sum(sum);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SpreadBatch<TVectors>(ReadOnlySpan<GridNode> batch, double* grid, double* values)
        where TVectors : struct, ICount
    {
        nint stride = _stride;
        nint height = _window.Width * Batch;
        for (int i = 0; i < batch.Length; i++)
        {
            int shift = batch[i].Cell & (Alignment() - 1);
            double* row = grid + batch[i].Cell - shift;
            double* across = _padded + (i * Pitch) + Lead - shift;
            T value = T.All(values[batch[i].Index]);
            T a = value * T.Load(across);
            T b = value * T.Load(across + T.Count);
            T c = TVectors.Count > 2 ? value * T.Load(across + (2 * T.Count)) : default;
            T d = TVectors.Count > 3 ? value * T.Load(across + (3 * T.Count)) : default;
            T e = TVectors.Count > 4 ? value * T.Load(across + (4 * T.Count)) : default;
            for (double* up = _up + i, end = up + height; up < end; up += Batch, row += stride)
            {
                T weight = T.All(*up);
                T.Store(T.MultiplyAdd(weight, a, T.Load(row)), row);
                T.Store(T.MultiplyAdd(weight, b, T.Load(row + T.Count)), row + T.Count);
                SpreadIf(TVectors.Count > 2, weight, c, row + (2 * T.Count));
                SpreadIf(TVectors.Count > 3, weight, d, row + (3 * T.Count));
                SpreadIf(TVectors.Count > 4, weight, e, row + (4 * T.Count));
            }
        }
    }

    /// <summary>Computes the weights of the first batch of these nodes, and asks for the values of the next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<GridNode> Weigh(ReadOnlySpan<GridNode> nodes, double* values)
    {
        ReadOnlySpan<GridNode> batch = nodes[..Math.Min(Batch, nodes.Length)];
        double* offsets = _offsets;
        for (int i = 0; i < batch.Length; i++)
        {
            offsets[i] = batch[i].Across;
            offsets[Batch + i] = batch[i].Up;
        }
        for (int i = 0; i < batch.Length; i += T.Count)
        {
            for (int next = Batch + i; next < Math.Min(Batch + i + T.Count, nodes.Length); next++)
                LaneBlocks.Prefetch(values + nodes[next].Index);
            _window.Weights(T.Load(offsets + i), T.Load(offsets + Batch + i), (T*)(_across + i), (T*)(_up + i), Batch / T.Count);
        }

        LaneBlocks.Transpose(_across, Batch, _padded + Lead, Pitch, (_window.Width + 3) & ~3, Batch);
        return batch;
    }
}
