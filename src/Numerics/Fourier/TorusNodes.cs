using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Fourier;

/// <summary>
/// Nodes on a <see cref="TorusGrid"/>, sorted by the small tile in which their windows start, so that neighbours in the order
/// share most of their cells. A band is a run of tiles along the first axis that is at least as thick as a window.
/// </summary>
internal sealed unsafe class TorusNodes<T>
    where T : unmanaged, ILanes<T>
{
    private const int Tile = 4;
    private const int LastTile = 8;
    private const int BandTiles = Window.MaxWidth / Tile;
    private const int Chunk = 1 << 14;

    private readonly int[] _bandStarts;

    /// <param name="grid">The grid.</param>
    /// <param name="window">Its window.</param>
    /// <param name="angles">A column for each axis, in degrees.</param>
    /// <param name="shifts">What to add to each column. A polar angle must then lie from 0 to 180.</param>
    /// <param name="threads">The most threads to use.</param>
    public TorusNodes(TorusGrid grid, Window window, double[][] angles, double[] shifts, int threads)
    {
        int count = angles[0].Length;
        int axes = angles.Length;
        int[] tiles =
            [.. Enumerable.Range(0, axes).Select(axis => (grid.Extent(axis) / (axis == axes - 1 ? LastTile : Tile)) + 1)];
        int[] keys = new int[count];
        long[] corners = new long[count];
        double[] offsets = new double[(long)axes * count];
        int chunks = (count + Chunk - 1) / Chunk;
        Threads.For(threads, chunks, chunk =>
        {
            for (int axis = 0; axis < axes; axis++)
                Locate(axis, chunk * Chunk, Math.Min(count, (chunk + 1) * Chunk));
        });

        int perBand = BandTiles * tiles.Skip(1).Aggregate((a, b) => a * b);
        int bands = (tiles[0] + BandTiles - 1) / BandTiles;
        (int[] first, Order) = CountingSort.Group(keys, bands * perBand);
        _bandStarts = [.. Enumerable.Range(0, bands + 1).Select(band => first[band * perBand])];
        Corners = GC.AllocateUninitializedArray<long>(count);
        Offsets = [.. Enumerable.Range(0, axes).Select(_ => new double[count + SimdDispatch.MaxLanes])];
        Threads.For(threads, chunks, chunk => Gather(chunk * Chunk, Math.Min(count, (chunk + 1) * Chunk), corners, offsets));

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void Locate(int axis, int start, int end)
        {
            double* lanes = stackalloc double[2 * T.Count];
            int extent = grid.Extent(axis);
            int lead = grid.Width / 2;
            int bits = int.Log2(axis == axes - 1 ? LastTile : Tile);
            T turn = T.All(grid.Turn(axis));
            double[] column = angles[axis];
            int last = extent - grid.Width;
            for (int i = start; i < end; i += T.Count)
            {
                for (int lane = 0; lane < T.Count; lane++)
                    lanes[lane] = column[Math.Min(i + lane, end - 1)];
                T angle = T.Load(lanes) + T.All(shifts[axis]);
                T half = T.All(grid.Axes[axis].Polar ? 90 : 180);
                (T cell, T offset) = window.Locate(angle - (T.All(360) * T.Round((angle - half) * T.All(1.0 / 360))), turn);
                T.Store(cell, lanes);
                T.Store(offset, lanes + T.Count);
                for (int lane = 0, node = i; lane < T.Count && node < end; lane++, node++)
                {
                    if (!(lanes[lane] >= -lead && lanes[lane] <= last - lead))
                        throw new ArgumentException("A node is not a point of the domain.", nameof(angles));
                    int place = (int)lanes[lane] + lead;
                    keys[node] = (keys[node] * tiles[axis]) + (place >> bits);
                    corners[node] = (corners[node] * extent) + place;
                    offsets[((long)node * axes) + axis] = lanes[T.Count + lane];
                }
            }
        }
    }

    /// <summary>For each node in turn, its index as it was given.</summary>
    public int[] Order { get; }

    /// <summary>The first cell of its window.</summary>
    public long[] Corners { get; }

    /// <summary>For each axis, its offset as <see cref="Window.Locate"/> gives it.</summary>
    public double[][] Offsets { get; }

    public int Bands => _bandStarts.Length - 1;

    public long Bytes => (12L + (8 * Offsets.Length)) * Order.Length;

    public (int Start, int End) Band(int band) => (_bandStarts[band], _bandStarts[band + 1]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(int start, int end, long[] corners, double[] offsets)
    {
        for (int i = start; i < end; i++)
        {
            Corners[i] = corners[Order[i]];
            for (int axis = 0; axis < Offsets.Length; axis++)
                Offsets[axis][i] = offsets[((long)Order[i] * Offsets.Length) + axis];
        }
    }
}
