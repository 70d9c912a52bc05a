using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Kernels;

/// <summary>
/// Rows of a sparse G for which GᵀG is close to the inverse of a kernel matrix with an added diagonal (Vecchia's approximation).
/// Row i is the error of predicting point i from its nearest neighbours among the points before it, scaled to variance 1. The
/// points must be in a random order, so that the early ones carry the long distances.
/// </summary>
/// <param name="Columns">The columns of the entries, row after row. All rows have the same width.</param>
/// <param name="Entries">Their values. Unused ones are zero.</param>
internal sealed unsafe record VecchiaFactor(int[] Columns, double[] Entries)
{
    /// <summary>A neighbour that the nearer ones predict to this share of its variance would add only rounding.</summary>
    private const double Redundant = 1e-13;

    /// <param name="kernel">A positive definite kernel.</param>
    /// <param name="points">All points, embedded.</param>
    /// <param name="diagonal">What is added for each point.</param>
    /// <param name="rows">The rows to compute.</param>
    /// <param name="width">The point itself, and this many less one neighbours.</param>
    public static VecchiaFactor Compute(RadialKernel kernel, double[][] points, double[] diagonal, Range rows, int width)
    {
        (int first, int count) = rows.GetOffsetAndLength(diagonal.Length);
        var factor = new VecchiaFactor(new int[count * width], new double[count * width]);
        var row = new Row(kernel, points, diagonal, width);
        for (int start = first, end; start < first + count; start = end)
        {
            // A tree of twice as many points as precede the row keeps half of them eligible.
            end = Math.Min(first + count, Math.Max(256, 2 * start));
            var tree = new KdTree(Array.ConvertAll(points, column => column[..end]));
            foreach (int i in tree.Order.Where(i => i >= start))
                row.Compute(tree, i, factor.Columns.AsSpan((i - first) * width, width),
                    factor.Entries.AsSpan((i - first) * width, width));
        }

        return factor;
    }

    /// <summary>Adds some rows' share of GᵀG·vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddProduct(
        int width, ReadOnlySpan<int> allColumns, ReadOnlySpan<double> allEntries, double[] vector, double[] result)
    {
        for (int start = 0; start < allEntries.Length; start += width)
        {
            ReadOnlySpan<int> columns = allColumns.Slice(start, width);
            ReadOnlySpan<double> entries = allEntries.Slice(start, columns.Length);
            double sum = 0;
            for (int j = 0; j < columns.Length; j++)
                sum += entries[j] * vector[columns[j]];
            for (int j = 0; j < columns.Length; j++)
                result[columns[j]] += sum * entries[j];
        }
    }

    private sealed class Row(RadialKernel kernel, double[][] points, double[] diagonal, int width) : IKernel
    {
        /// <summary>Lower triangles, row after row.</summary>
        private readonly double[] _squares = new double[Start(width) + SimdDispatch.MaxLanes];
        private readonly double[] _matrix = new double[Start(width) + SimdDispatch.MaxLanes];
        private readonly double[] _local = new double[points.Length * width];
        private readonly double[] _inversePivots = new double[width];
        private int _size;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Compute(KdTree tree, int point, Span<int> members, Span<double> entries)
        {
            int dimensions = points.Length;
            for (int axis = 0; axis < dimensions; axis++)
                _local[axis] = points[axis][point];
            _size = tree.Nearest(_local.AsSpan(0, dimensions), point, members[..^1], _squares.AsSpan(0, width - 1)) + 1;
            members[(_size - 1)..].Fill(point);
            for (int i = 0, next = 0; i < _size; i++)
            {
                for (int axis = 0; axis < dimensions; axis++)
                    _local[(i * dimensions) + axis] = points[axis][members[i]];
                for (int j = 0; j <= i; j++, next++)
                {
                    double square = 0;
                    for (int a = i * dimensions, b = j * dimensions; a < (i + 1) * dimensions; a++, b++)
                        square += (_local[a] - _local[b]) * (_local[a] - _local[b]);
                    _squares[next] = square;
                }
            }

            Row self = this;
            SimdWidth.Best.Run(ref self);
            for (int i = 0; i < _size; i++)
                _matrix[Start(i) + i] += diagonal[members[i]];
            Factor();

            // The last row of the inverse of the Cholesky factor.
            entries[_size - 1] = 1;
            for (int i = _size - 1; i >= 0; i--)
            {
                entries[i] *= _inversePivots[i];
                Vectors.Add(entries[..i], _matrix.AsSpan(Start(i), i), -entries[i]);
            }
        }

        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            fixed (double* squares = _squares, matrix = _matrix)
                kernel.Apply((T*)squares, (T*)matrix, (Start(_size) + T.Count - 1) / T.Count);
        }

        private static int Start(int row) => row * (row + 1) / 2;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Factor()
        {
            for (int i = 0; i < _size; i++)
            {
                Span<double> row = _matrix.AsSpan(Start(i), i + 1);
                for (int j = 0; j < i; j++)
                    row[j] = (row[j] - Vectors.Dot(row[..j], _matrix.AsSpan(Start(j), j))) * _inversePivots[j];
                double pivot = row[i] - Vectors.Dot(row[..i], row[..i]);
                double least = Redundant * row[i];
                _inversePivots[i] = pivot > least ? 1 / Math.Sqrt(pivot) : i == _size - 1 ? 1 / Math.Sqrt(least) : 0;
            }
        }
    }
}
