using System.Runtime.CompilerServices;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Fourier;

/// <summary>
/// The nonequispaced step of a two-dimensional FFT: interpolates a grid at nodes, or spreads values from nodes onto it. The grid
/// is only ever touched in aligned vectors; it is a node's weights, padded with zeros, that are read out of line. One object
/// serves one thread.
/// </summary>
internal sealed unsafe class Gridder<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    private const int Batch = 32, Lead = SimdDispatch.MaxLanes, Pitch = Lead + PaddedGrid.Overhang,
        Table = Window.MaxWidth * Batch;

    private readonly AlignedBuffer _scratch = new((2 * Batch) + (2 * Table) + (Batch * Pitch));
    private readonly Window _window;
    private readonly nint _stride;
    private readonly int _vectors;
    private readonly double* _offsets;

    /// <summary>For each cell of the window, its weight for each node of the batch.</summary>
    private readonly double* _across, _up;

    /// <summary>For each node of the batch, its weights along a row.</summary>
    private readonly double* _padded;

    public Gridder(PaddedGrid grid, Window window)
    {
        (_window, _stride, _vectors) = (window, grid.Stride, (window.Width + (2 * T.Count) - 2) / T.Count);
        new Span<byte>(_scratch.Start, (int)_scratch.Bytes).Clear();
        _offsets = _scratch.Start;
        _across = _offsets + (2 * Batch);
        _up = _across + Table;
        _padded = _up + Table;
    }

    public void Dispose() => _scratch.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Interpolate(ReadOnlySpan<GridNode> nodes, double* grid, double* values)
    {
        (nint stride, nint height, int vectors) = (_stride, _window.Width * Batch, _vectors);
        for (int start = 0; start < nodes.Length; start += Batch)
        {
            ReadOnlySpan<GridNode> batch = Weigh(nodes[start..], values);
            for (int i = 0; i < batch.Length; i++)
            {
                int shift = batch[i].Cell & (T.Count - 1);
                double* corner = grid + batch[i].Cell - shift, across = _padded + (i * Pitch) + Lead - shift;
                T sum = default;
                for (int left = vectors, step; left > 0; left -= step, corner += step * T.Count, across += step * T.Count)
                {
                    T a = default, b = default, c = default;
                    double* row = corner, up = _up + i, end = up + height;
                    step = 2 + (left & 1);
                    if (step == 3)
                    {
                        for (; up < end; up += Batch, row += stride)
                        {
                            T weight = T.All(*up);
                            a = T.MultiplyAdd(weight, T.Load(row), a);
                            b = T.MultiplyAdd(weight, T.Load(row + T.Count), b);
                            c = T.MultiplyAdd(weight, T.Load(row + (2 * T.Count)), c);
                        }

                        sum = T.MultiplyAdd(c, T.Load(across + (2 * T.Count)), sum);
                    }
                    else
                    {
                        for (; up < end; up += Batch, row += stride)
                        {
                            T weight = T.All(*up);
                            a = T.MultiplyAdd(weight, T.Load(row), a);
                            b = T.MultiplyAdd(weight, T.Load(row + T.Count), b);
                        }
                    }

                    sum += T.MultiplyAdd(a, T.Load(across), b * T.Load(across + T.Count));
                }

                values[batch[i].Index] = T.Sum(sum);
            }
        }
    }

    /// <summary>The adjoint of <see cref="Interpolate"/>: adds to the grid.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Spread(ReadOnlySpan<GridNode> nodes, double* grid, double* values)
    {
        (nint stride, nint height, int vectors) = (_stride, _window.Width * Batch, _vectors);
        for (int start = 0; start < nodes.Length; start += Batch)
        {
            ReadOnlySpan<GridNode> batch = Weigh(nodes[start..], values);
            for (int i = 0; i < batch.Length; i++)
            {
                int shift = batch[i].Cell & (T.Count - 1);
                double* corner = grid + batch[i].Cell - shift, across = _padded + (i * Pitch) + Lead - shift;
                T value = T.All(values[batch[i].Index]);
                for (int left = vectors, step; left > 0; left -= step, corner += step * T.Count, across += step * T.Count)
                {
                    T a = value * T.Load(across), b = value * T.Load(across + T.Count);
                    double* row = corner, up = _up + i, end = up + height;
                    step = 2 + (left & 1);
                    if (step == 3)
                    {
                        for (T c = value * T.Load(across + (2 * T.Count)); up < end; up += Batch, row += stride)
                        {
                            T weight = T.All(*up);
                            T.Store(T.MultiplyAdd(weight, a, T.Load(row)), row);
                            T.Store(T.MultiplyAdd(weight, b, T.Load(row + T.Count)), row + T.Count);
                            T.Store(T.MultiplyAdd(weight, c, T.Load(row + (2 * T.Count))), row + (2 * T.Count));
                        }
                    }
                    else
                    {
                        for (; up < end; up += Batch, row += stride)
                        {
                            T weight = T.All(*up);
                            T.Store(T.MultiplyAdd(weight, a, T.Load(row)), row);
                            T.Store(T.MultiplyAdd(weight, b, T.Load(row + T.Count)), row + T.Count);
                        }
                    }
                }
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
            (offsets[i], offsets[Batch + i]) = (batch[i].Across, batch[i].Up);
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
