using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Fourier;

/// <summary>A node as the window sees it: its first cell, its offsets, and its place in the caller's order.</summary>
internal struct GridNode
{
    public double Across;
    public double Up;
    public int Cell;
    public int Index;
}

/// <summary>
/// Nodes sorted by the tile of a grid in which their window starts, so that the cells in use stay in the first cache. The sort
/// is stable, and so gives one order for any number of threads.
/// </summary>
internal sealed unsafe class TiledNodes<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    /// <summary>More tiles would make the sort write to more places than the second cache holds.</summary>
    private const int MostTiles = 5000;

    private const int Batch = 256;

    private readonly PaddedGrid _grid;
    private readonly Window _window;
    private readonly int _tileShift = 5;
    private readonly int _tilesInBand;
    private readonly int[] _bandStarts;
    private readonly AlignedBuffer _nodes;

    public TiledNodes(PaddedGrid grid, Window window, double[] longitudes, double[] latitudes, int threads)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(latitudes.Length, longitudes.Length);
        while (grid.Bands * (grid.Length >> _tileShift) > MostTiles)
            _tileShift++;
        _grid = grid;
        _window = window;
        _tilesInBand = ((grid.Length - 1) >> _tileShift) + 1;
        _nodes = new AlignedBuffer((long)longitudes.Length * sizeof(GridNode) / sizeof(double));
        _bandStarts = new int[grid.Bands + 1];
        int parts = Math.Clamp(longitudes.Length / 20_000, 1, threads);
        int[][] places = [.. Enumerable.Range(0, parts).Select(_ => new int[grid.Bands * _tilesInBand])];
        Threads.For(threads, parts, part => Pass(part, null));
        for (int tile = 0, next = 0; tile < places[0].Length; tile++)
        {
            foreach (int[] counts in places)
            {
                int count = counts[tile];
                counts[tile] = next;
                next += count;
            }

            _bandStarts[(tile / _tilesInBand) + 1] = next;
        }

        Threads.For(threads, parts, part => Pass(part, (GridNode*)_nodes.Start));

        void Pass(int part, GridNode* sorted)
        {
            Range range = (int)((long)longitudes.Length * part / parts)..(int)((long)longitudes.Length * (part + 1) / parts);
            Place(longitudes.AsSpan(range), latitudes.AsSpan(range), range.Start.Value, places[part], sorted);
        }
    }

    public long Bytes => _nodes.Bytes;

    /// <summary>The nodes whose window starts in a band of rows. The span is valid while this object is reachable.</summary>
    public ReadOnlySpan<GridNode> InBand(int band) =>
        new((GridNode*)_nodes.Start + _bandStarts[band], _bandStarts[band + 1] - _bandStarts[band]);

    public void Dispose() => _nodes.Dispose();

    /// <summary>
    /// Advances each node's tile in <paramref name="places"/>, and writes the node there unless this only counts.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Place(ReadOnlySpan<double> longitudes, ReadOnlySpan<double> latitudes, int index, int[] places, GridNode* sorted)
    {
        double* across = stackalloc double[4 * Batch];
        double* up = across + Batch;
        double* columns = up + Batch;
        double* rows = columns + Batch;
        int length = _grid.Length;
        int stride = _grid.Stride;
        int tiles = _tilesInBand;
        int lastRow = _grid.Rows - _grid.Width;
        T cells = T.All(length);
        T perCell = T.All(1.0 / length);
        T middle = T.All(0.5 * (length - 1));
        T equator = T.All(_grid.EquatorRow);
        for (int start = 0, shift = _tileShift; start < longitudes.Length; start += Batch)
        {
            int count = Math.Min(Batch, longitudes.Length - start);
            longitudes.Slice(start, count).CopyTo(new Span<double>(across, Batch));
            latitudes.Slice(start, count).CopyTo(new Span<double>(up, Batch));
            for (int i = 0; i < count; i += T.Count)
            {
                (T column, T x) = _window.Locate(T.Load(across + i), cells);
                (T row, T y) = _window.Locate(T.Load(up + i), cells);
                T.Store(column - (cells * T.Round((column - middle) * perCell)), columns + i);
                T.Store(row + equator, rows + i);
                T.Store(x, across + i);
                T.Store(y, up + i);
            }

            for (int i = 0; i < count; i++)
            {
                uint column = (uint)double.ConvertToIntegerNative<int>(columns[i]);
                uint row = (uint)double.ConvertToIntegerNative<int>(rows[i]);
                if (column >= (uint)length || row > (uint)lastRow)
                    throw new ArgumentException("A node is not a point of the sphere.", nameof(latitudes));
                int place = places[(row / PaddedGrid.BandRows * (uint)tiles) + (column >> shift)]++;
                if (sorted == null)
                    continue;
                GridNode* node = sorted + place;
                LaneBlocks.Prefetch(node + 4);
                node->Across = across[i];
                node->Up = up[i];
                node->Cell = (int)((row * stride) + column);
                node->Index = index + start + i;
            }
        }
    }
}
