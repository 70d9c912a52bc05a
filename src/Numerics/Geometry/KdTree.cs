using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;

namespace Starfit.Numerics.Geometry;

/// <summary>
/// A k-d tree in any number of dimensions, held as the order of its columns. Node 1 is all the points, and node n has the halves
/// 2n and 2n + 1.
/// </summary>
internal sealed class KdTree
{
    public const int LeafSize = 16;

    /// <summary>For each node, the lowest and the highest value of each coordinate.</summary>
    private readonly double[] _boxes;

    public KdTree(double[][] columns)
    {
        int count = columns[0].Length;
        Columns = Array.ConvertAll(columns, column => column.ToArray());
        Order = [.. Enumerable.Range(0, count)];
        _boxes = new double[4L * columns.Length * System.Numerics.BitOperations.RoundUpToPowerOf2((uint)(count / LeafSize) + 1)];
        Build(1, 0, count, new double[count], new int[count], new int[count]);
    }

    /// <summary>The coordinates, in the tree's order.</summary>
    public double[][] Columns { get; }

    /// <summary>For each place in the tree's order, the point's index as it was given.</summary>
    public int[] Order { get; }

    public long Bytes => (((8L * Columns.Length) + 4) * Order.Length) + (8L * _boxes.Length);

    public IEnumerable<Subtree> Leaves()
    {
        Stack<Subtree> open = new([new(1, 0, Order.Length)]);
        while (open.TryPop(out Subtree next))
        {
            if (next.End - next.Start <= LeafSize)
            {
                yield return next;
                continue;
            }

            open.Push(new((2 * next.Node) + 1, Middle(next.Start, next.End), next.End));
            open.Push(new(2 * next.Node, next.Start, Middle(next.Start, next.End)));
        }
    }

    public ReadOnlySpan<double> Box(int node) => _boxes.AsSpan(2 * Columns.Length * node, 2 * Columns.Length);

    /// <summary>Adds runs of places that hold every point within a squared distance of a <see cref="Box"/>.</summary>
    public void Near(ReadOnlySpan<double> box, double reach, List<(int Start, int End)> runs) =>
        Near(box, reach, runs, 1, 0, Order.Length);

    /// <summary>Finds the nearest points among those whose index is under a limit, nearest first, and returns how many.</summary>
    /// <param name="point">The coordinates.</param>
    /// <param name="limit">The limit.</param>
    /// <param name="found">Takes the indices, as many as it holds.</param>
    /// <param name="squares">Takes their squared distances.</param>
    public int Nearest(ReadOnlySpan<double> point, int limit, Span<int> found, Span<double> squares)
    {
        Span<double> box = stackalloc double[2 * point.Length];
        for (int axis = 0; axis < point.Length; axis++)
            box[2 * axis] = box[(2 * axis) + 1] = point[axis];
        squares.Fill(double.PositiveInfinity);
        Nearest(box, limit, found, squares, 1, 0, Order.Length);
        return squares.IndexOf(double.PositiveInfinity) is >= 0 and int count ? count : squares.Length;
    }

    private static int Middle(int start, int end) => start + ((end - start) / 2);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Build(int node, int start, int end, double[] numbers, int[] indices, int[] places)
    {
        int count = end - start;
        int widest = 0;
        double extent = -1;
        for (int axis = 0; axis < Columns.Length; axis++)
        {
            double low = double.PositiveInfinity;
            double high = double.NegativeInfinity;
            foreach (double x in Columns[axis].AsSpan(start, count))
            {
                low = double.MinNative(low, x);
                high = double.MaxNative(high, x);
            }
            _boxes[2 * ((Columns.Length * node) + axis)] = low;
            _boxes[(2 * ((Columns.Length * node) + axis)) + 1] = high;
            if (high - low > extent)
            {
                widest = axis;
                extent = high - low;
            }
        }

        if (count <= LeafSize)
            return;
        for (int i = 0; i < count; i++)
            places[i] = i;
        Selection.MoveSmallestFirst(Columns[widest].AsSpan(start, count), places, count / 2);
        for (int axis = 0; axis < Columns.Length; axis++)
        {
            if (axis != widest)
                Permute(Columns[axis].AsSpan(start, count), places, numbers);
        }

        Permute(Order.AsSpan(start, count), places, indices);
        Build(2 * node, start, Middle(start, end), numbers, indices, places);
        Build((2 * node) + 1, Middle(start, end), end, numbers, indices, places);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Permute<T>(Span<T> items, int[] places, T[] spare)
    {
        items.CopyTo(spare);
        for (int i = 0; i < items.Length; i++)
            items[i] = spare[places[i]];
    }

    /// <summary>The least and the greatest squared distance between a box and that of a node.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Least, double Most) Distances(ReadOnlySpan<double> box, int node)
    {
        ReadOnlySpan<double> own = _boxes.AsSpan(box.Length * node, box.Length);
        double least = 0;
        double most = 0;
        for (int i = 0; i + 1 < box.Length; i += 2)
        {
            double before = own[i] - box[i + 1];
            double after = box[i] - own[i + 1];
            double gap = double.MaxNative(0, double.MaxNative(before, after));
            double span = double.MinNative(before, after);
            least += gap * gap;
            most += span * span;
        }

        return (least, most);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Near(ReadOnlySpan<double> box, double reach, List<(int Start, int End)> runs, int node, int start, int end)
    {
        (double least, double most) = Distances(box, node);
        if (least > reach)
            return;
        if (end - start > LeafSize && most > reach)
        {
            Near(box, reach, runs, 2 * node, start, Middle(start, end));
            Near(box, reach, runs, (2 * node) + 1, Middle(start, end), end);
        }
        else if (runs.Count > 0 && runs[^1].End == start)
        {
            runs[^1] = (runs[^1].Start, end);
        }
        else
        {
            runs.Add((start, end));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Nearest(ReadOnlySpan<double> box, int limit, Span<int> found, Span<double> squares, int node, int start, int end)
    {
        if (end - start > LeafSize)
        {
            double first = Distances(box, 2 * node).Least;
            double second = Distances(box, (2 * node) + 1).Least;
            for (int turn = 0, half = second < first ? 1 : 0, middle = Middle(start, end); turn < 2; turn++, half ^= 1)
            {
                if ((half == 0 ? first : second) < squares[^1])
                    Nearest(box, limit, found, squares, (2 * node) + half, half == 0 ? start : middle, half == 0 ? middle : end);
            }

            return;
        }

        for (int place = start; place < end; place++)
        {
            double square = 0;
            for (int axis = 0; axis < Columns.Length; axis++)
                square += (Columns[axis][place] - box[2 * axis]) * (Columns[axis][place] - box[2 * axis]);
            if (square >= squares[^1] || Order[place] >= limit)
                continue;
            int rank = squares.Length - 1;
            for (; rank > 0 && squares[rank - 1] > square; rank--)
            {
                squares[rank] = squares[rank - 1];
                found[rank] = found[rank - 1];
            }
            squares[rank] = square;
            found[rank] = Order[place];
        }
    }
}

/// <summary>A node of a <see cref="KdTree"/>, and the range of its points in the tree's order.</summary>
internal readonly record struct Subtree(int Node, int Start, int End);
