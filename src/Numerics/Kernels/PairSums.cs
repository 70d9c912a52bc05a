using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Kernels;

/// <summary>Sums a kernel pair by pair. Sources pass through a small buffer, and many targets meet each filling of it.</summary>
internal static unsafe class PairSums
{
    private const int Capacity = 512;

    /// <summary>Adds every source to every target's sum. Points are embedded columns.</summary>
    public static void AddAll(
        RadialKernel kernel, double[][] sources, double[] strengths, double[][] targets, double[] sums,
        SimdWidth width = SimdWidth.Best)
    {
        using var buffer = new Buffer(new PairPart(kernel), sources, strengths, targets, sums, width);
        buffer.Meet([(0, strengths.Length)], 0, sums.Length);
    }

    /// <summary>
    /// Adds the sources within reach. Strengths and sums are in the order in which the trees were given their points.
    /// </summary>
    public static void AddNear(
        PairPart part, KdTree sources, double[] strengths, KdTree targets, double[] sums, SimdWidth width = SimdWidth.Best)
    {
        double[] sorted = new double[sums.Length];
        using var buffer = new Buffer(
            part, sources.Columns, Array.ConvertAll(sources.Order, i => strengths[i]), targets.Columns, sorted, width);
        List<(int, int)> runs = [];
        foreach ((int leaf, int start, int end) in targets.Leaves())
        {
            runs.Clear();
            sources.Near(targets.Box(leaf), part.Reach, runs);
            buffer.Meet(runs, start, end);
        }

        for (int i = 0; i < sorted.Length; i++)
            sums[targets.Order[i]] += sorted[i];
    }

    private sealed class Buffer(
        PairPart part, double[][] sources, double[] strengths, double[][] targets, double[] sums, SimdWidth width)
        : IKernel, IDisposable
    {
        /// <summary>A row for each coordinate, and then the strengths, the squared distances and the kernel's values.</summary>
        private readonly AlignedBuffer _rows = new((sources.Length + 3) * Capacity);
        private int _filled;
        private int _first;
        private int _end;

        public void Dispose() => _rows.Dispose();

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Meet(List<(int Start, int End)> runs, int firstTarget, int endTarget)
        {
            _first = firstTarget;
            _end = endTarget;
            foreach ((int start, int end) in runs)
            {
                for (int next = start, count; next < end; next += count)
                {
                    count = Math.Min(end - next, Capacity - _filled);
                    for (int row = 0; row <= sources.Length; row++)
                        (row < sources.Length ? sources[row] : strengths).AsSpan(next, count).CopyTo(Rest(row));
                    _filled += count;
                    if (_filled == Capacity)
                        Flush();
                }
            }

            if (_filled > 0)
                Flush();
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            int count = (_filled + T.Count - 1) / T.Count;
            int pitch = Capacity / T.Count;
            T* rows = (T*)_rows.Start;
            T* weights = rows + (sources.Length * pitch);
            T* squares = weights + pitch;
            T* values = squares + pitch;
            for (int target = _first; target < _end; target++)
            {
                T x = T.All(targets[0][target]);
                T y = T.All(targets[1][target]);
                T z = T.All(targets[2][target]);
                for (int i = 0; i < count; i++)
                {
                    T dx = rows[i] - x;
                    T dy = rows[pitch + i] - y;
                    T dz = rows[(2 * pitch) + i] - z;
                    squares[i] = T.MultiplyAdd(dx, dx, T.MultiplyAdd(dy, dy, dz * dz));
                }

                for (int axis = 3; axis < sources.Length; axis++)
                {
                    T w = T.All(targets[axis][target]);
                    for (int i = 0; i < count; i++)
                        squares[i] = T.MultiplyAdd(rows[(axis * pitch) + i] - w, rows[(axis * pitch) + i] - w, squares[i]);
                }

                part.Kernel.Apply(squares, values, count);
                T sum = default;
                T reach = T.All(part.Reach);
                for (int i = 0; i < count; i++)
                    sum += T.WhereLess(squares[i], reach, values[i] * weights[i]);
                sums[target] += T.Sum(sum);
            }
        }

        private Span<double> Rest(int row) => new(_rows.Start + (row * Capacity) + _filled, Capacity - _filled);

        /// <summary>Fills the last vector with copies of the first source that have no strength, and sums.</summary>
        private void Flush()
        {
            for (int row = 0; row <= sources.Length; row++)
                Rest(row)[..(-_filled & (SimdDispatch.MaxLanes - 1))].Fill(
                    row < sources.Length ? _rows.Start[row * Capacity] : 0);
            Buffer self = this;
            width.Run(ref self);
            _filled = 0;
        }
    }
}
