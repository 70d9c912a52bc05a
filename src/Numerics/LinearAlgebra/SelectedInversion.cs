using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.LinearAlgebra;

/// <summary>
/// Receives the entries of an inverse among the rows of one element, as a square matrix; a held row gives zeros.
/// </summary>
internal delegate void InverseBlockSink(int element, Span<double> block);

/// <summary>
/// Takahashi's recurrence, from the root of a factor down. With a front's factor (L₁; L₂), U = L₁⁻ᵀ, N = −UL₂ᵀ and the inverse S
/// on its border known from its parent, the inverse is NS between its pivots and its border, and UUᵀ + NSNᵀ among its pivots.
/// </summary>
/// <param name="factor">The factor.</param>
/// <param name="wanted">Whether each element is wanted. Fronts with none below them are skipped.</param>
/// <param name="rows">How many of an element's first rows are wanted.</param>
/// <param name="sink">Receives the wanted blocks.</param>
internal readonly unsafe struct SelectedInversion(SparseCholesky factor, bool[] wanted, int rows, InverseBlockSink sink) : IKernel
{
    private readonly FrontTree _tree = factor.Tree;
    private readonly double[] _block = new double[rows * rows];

    public void Run<T>()
        where T : unmanaged, ILanes<T>
    {
        using var nothing = new Strips<T>(0, 0);
        Descend(_tree.Parts.Length - 1, nothing);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Descend<T>(int front, Strips<T> onBorder)
        where T : unmanaged, ILanes<T>
    {
        FrontShape shape = factor.ShapeOf(front);
        int pivots = shape.Pivots;
        using Strips<T> u = new(pivots, pivots);
        using Strips<T> n = new(pivots, shape.Border);
        using Strips<T> lessAcross = new(pivots, shape.Border);
        using Strips<T> among = new(pivots, pivots);
        InvertPivots(shape, factor.PanelOf(front), u);
        fixed (double* upper = u.Span, coupling = n.Span, border = onBorder.Span, across = lessAcross.Span, own = among.Span)
        {
            double* lower = factor.PanelOf(front) + (shape.PivotStrips * shape.Stride);
            DenseFront<T>.SubtractProduct(coupling, n.Stride, pivots, shape.Border, upper, u.Stride, lower, shape.Stride, pivots);
            DenseFront<T>.SubtractProduct(
                across, n.Stride, pivots, shape.Border, coupling, n.Stride, border, onBorder.Stride, shape.Border);
            DenseFront<T>.SubtractProduct(own, u.Stride, pivots, pivots, upper, u.Stride, upper, u.Stride, pivots);
            foreach (ref double entry in among.Span)
                entry = -entry;
            DenseFront<T>.SubtractProduct(own, u.Stride, pivots, pivots, across, n.Stride, coupling, n.Stride, shape.Border);
        }

        (int start, int end, int left, int right) = _tree.Parts[front];
        foreach (int child in left < 0 ? [] : (ReadOnlySpan<int>)[left, right])
        {
            if (!AnyWanted(child))
                continue;

            int[] at = RowsIn(front, _tree.Borders[child]);
            using Strips<T> inherited = new(at.Length, at.Length);
            for (int j = 0; j < at.Length; j++)
            {
                for (int i = 0; i <= j; i++)
                    inherited[i, j] = inherited[j, i] = Entry(at[i], at[j], pivots, among, lessAcross, onBorder);
            }

            Descend(child, inherited);
        }

        foreach (int element in left < 0 ? _tree.ElementOrder.AsSpan(start..end) : [])
        {
            if (!wanted[element])
                continue;

            int[] at = RowsIn(front, _tree.PositionsOf(element)[..rows]);
            for (int i = 0; i < rows; i++)
            {
                for (int j = 0; j < rows; j++)
                {
                    int low = Math.Min(at[i], at[j]);
                    int high = Math.Max(at[i], at[j]);
                    _block[(i * rows) + j] = low < 0 ? 0 : Entry(low, high, pivots, among, lessAcross, onBorder);
                }
            }

            sink(element, _block);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Entry<T>(int low, int high, int pivots, Strips<T> among, Strips<T> lessAcross, Strips<T> onBorder)
        where T : unmanaged, ILanes<T> =>
        high < pivots ? among[low, high] : low < pivots ? -lessAcross[low, high - pivots] : onBorder[low - pivots, high - pivots];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void InvertPivots<T>(FrontShape shape, double* panel, Strips<T> u)
        where T : unmanaged, ILanes<T>
    {
        using Rented<double> rented = new(shape.PivotStrips * T.Count);
        fixed (double* column = rented.Span)
        {
            for (int i = 0; i < shape.Pivots; i++)
            {
                rented.Span.Clear();
                column[i] = 1;
                DenseFront<T>.Forward(shape with { Border = 0 }, panel, column);
                for (int j = i; j < shape.Pivots; j++)
                    u[i, j] = column[j];
            }
        }
    }

    private bool AnyWanted(int front)
    {
        foreach (int element in _tree.ElementOrder.AsSpan(_tree.Parts[front].Start.._tree.Parts[front].End))
        {
            if (wanted[element])
                return true;
        }

        return false;
    }

    /// <summary>The rows of a front, pivots first, at some positions; −1 for a held one.</summary>
    private int[] RowsIn(int front, ReadOnlySpan<int> positions)
    {
        int first = _tree.FirstPivot[front];
        int end = _tree.FirstPivot[front + 1];
        int[] at = new int[positions.Length];
        for (int i = 0; i < at.Length; i++)
        {
            at[i] = positions[i] == FrontTree.Held ? -1
                : positions[i] < end ? positions[i] - first
                : end - first + _tree.Borders[front].AsSpan().BinarySearch(positions[i]);
        }

        return at;
    }

    /// <summary>A matrix of zeros, in strips as <see cref="FrontShape"/> lays out a panel.</summary>
    private sealed class Strips<T> : IDisposable
        where T : unmanaged, ILanes<T>
    {
        private readonly Rented<double> _entries;

        public Strips(int rowCount, int columnCount)
        {
            Stride = ((columnCount + 3) & ~3) * T.Count;
            _entries = new(checked((rowCount + T.Count - 1) / T.Count * Stride));
            Span.Clear();
        }

        public int Stride { get; }

        public Span<double> Span => _entries.Span;

        public ref double this[int row, int column]
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get => ref Span[((int)((uint)row / T.Count) * Stride) + (column * T.Count) + (int)((uint)row % T.Count)];
        }

        public void Dispose() => _entries.Dispose();
    }
}
