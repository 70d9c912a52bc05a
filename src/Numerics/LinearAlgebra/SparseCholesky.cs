using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.LinearAlgebra;

/// <summary>Gives one element's <see cref="PackedMatrix"/>, which need last only until the next call.</summary>
internal delegate ReadOnlySpan<double> ElementSource(int element);

/// <summary>
/// The supernodal, multifrontal Cholesky factor of a sum of element matrices. The sparse matrix itself is never formed.
/// Once factored, it solves from any number of threads.
/// </summary>
internal sealed unsafe class SparseCholesky : IDisposable
{
    private readonly FrontTree _tree;
    private readonly SimdWidth _width;
    private readonly FrontShape[] _shapes;
    private readonly long[] _panelAt;
    private readonly long[] _updateAt;
    private readonly long _updatesLength;
    private readonly int _maxRows;
    private readonly AlignedBuffer _panels;

    public SparseCholesky(FrontTree tree, SimdWidth width = SimdWidth.Best)
    {
        _tree = tree;
        _width = width;
        int count = tree.Parts.Length;
        int lanes = width.Lanes();
        _shapes = new FrontShape[count];
        _panelAt = new long[count + 1];
        for (int front = 0; front < count; front++)
        {
            FrontShape shape = _shapes[front] =
                new(tree.FirstPivot[front + 1] - tree.FirstPivot[front], tree.Borders[front].Length, lanes);
            _panelAt[front + 1] = _panelAt[front] + shape.PanelLength;
            _maxRows = Math.Max(_maxRows, (shape.PivotStrips + shape.BorderStrips) * lanes);
        }

        (_updateAt, _updatesLength) = PlaceUpdates();
        _panels = new AlignedBuffer(_panelAt[count]);
    }

    public FrontTree Tree => _tree;

    public long Bytes => _panels.Bytes + _tree.Bytes;

    /// <summary>
    /// Factors the sum of the elements' matrices. Fails, and names the unknown, where elimination leaves no more than
    /// <paramref name="pivotShare"/> of a diagonal entry: the matrix is singular to that precision.
    /// </summary>
    public bool TryFactor(ElementSource elements, double pivotShare, out int failedUnknown)
    {
        // Room to align the updates, and to read a vector that reaches past either end.
        using Rented<double> updates = new(checked((int)_updatesLength + (3 * SimdDispatch.MaxLanes)));
        using Rented<double> diagonals = new(_tree.UnknownAt.Length);
        diagonals.Span.Clear();
        fixed (double* floors = diagonals.Span, scratch = updates.Span)
        {
            var kernel = new Factorisation(this, elements, pivotShare, floors, (double*)(((nint)scratch + 127) & ~63));
            _width.Run(ref kernel);
            GC.KeepAlive(_panels);
            failedUnknown = kernel.FailedPosition < 0 ? -1 : _tree.UnknownAt[kernel.FailedPosition];
            return failedUnknown < 0;
        }
    }

    /// <summary>Replaces a right-hand side by the solution.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Span<double> vector)
    {
        int[] unknownAt = _tree.UnknownAt;
        using Rented<double> rented = new(unknownAt.Length + (_maxRows * (1 + SimdDispatch.MaxLanes)));
        Span<double> ordered = rented.Span;
        for (int i = 0; i < unknownAt.Length; i++)
            ordered[i] = vector[unknownAt[i]];

        fixed (double* x = ordered)
        {
            var kernel = new Substitution(this, x, x + unknownAt.Length);
            _width.Run(ref kernel);
            GC.KeepAlive(_panels);
        }

        for (int i = 0; i < unknownAt.Length; i++)
            vector[unknownAt[i]] = ordered[i];
    }

    /// <summary>Gives the entries of the inverse among the first <paramref name="rows"/> rows of each wanted element.</summary>
    public void Invert(bool[] wanted, int rows, InverseBlockSink sink)
    {
        var kernel = new SelectedInversion(this, wanted, rows, sink);
        _width.Run(ref kernel);
        GC.KeepAlive(_panels);
    }

    public FrontShape ShapeOf(int front) => _shapes[front];

    public double* PanelOf(int front) => _panels.Start + _panelAt[front];

    public void Dispose() => _panels.Dispose();

    /// <summary>
    /// Updates live on two stacks, for even and odd depths, so that a front's own never overlaps its children's.
    /// </summary>
    private (long[] At, long Length) PlaceUpdates()
    {
        NestedDissection.Part[] parts = _tree.Parts;
        int[] stack = new int[parts.Length];
        for (int front = parts.Length - 1; front >= 0; front--)
        {
            if (parts[front].Left >= 0)
                stack[parts[front].Left] = stack[parts[front].Right] = 1 - stack[front];
        }

        long[] at = new long[parts.Length];
        long[] top = [0, 0];
        long[] peak = [0, 0];
        for (int front = 0; front < parts.Length; front++)
        {
            int own = stack[front];
            at[front] = top[own];
            top[own] += _shapes[front].UpdateLength;
            peak[own] = Math.Max(peak[own], top[own]);
            if (parts[front].Left >= 0)
                top[1 - own] = at[parts[front].Left];
        }

        for (int front = 0; front < parts.Length; front++)
            at[front] += stack[front] * peak[0];
        return (at, peak[0] + peak[1]);
    }

    private struct Factorisation(
        SparseCholesky factor, ElementSource elements, double pivotShare, double* floors, double* updates) : IKernel
    {
        private readonly FrontTree _tree = factor._tree;
        private readonly int[] _rowOf = new int[factor._tree.UnknownAt.Length];
        private readonly int[] _rows = new int[Math.Max(factor._maxRows, factor._tree.ElementSize)];

        public int FailedPosition { get; private set; } = -1;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            for (int front = 0; front < _tree.Parts.Length; front++)
            {
                FrontShape shape = factor._shapes[front];
                int first = _tree.FirstPivot[front];
                int[] border = _tree.Borders[front];
                for (int i = 0; i < shape.Pivots; i++)
                    _rowOf[first + i] = i;
                for (int i = 0; i < border.Length; i++)
                    _rowOf[border[i]] = shape.Pivots + i;

                double* panel = factor.PanelOf(front);
                double* update = updates + factor._updateAt[front];
                var assembly = new FrontAssembly<T>(shape, panel, update);
                new Span<double>(panel, shape.PanelLength).Clear();
                bool leaf = _tree.Parts[front].Left < 0;
                if (leaf)
                {
                    new Span<double>(update, (int)shape.UpdateLength).Clear();
                    AddElements(front, assembly);
                }
                else
                {
                    AddChildren(front, assembly, toPanel: true);
                }

                if (DenseFront<T>.Factor(shape, panel, floors + first) is >= 0 and int failed)
                {
                    FailedPosition = first + failed;
                    return;
                }

                // Forming the update first and adding the children's afterwards spares clearing it.
                DenseFront<T>.FormUpdate(shape, panel, update, overwrite: !leaf);
                if (!leaf)
                    AddChildren(front, assembly, toPanel: false);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private readonly void AddChildren<T>(int front, in FrontAssembly<T> assembly, bool toPanel)
            where T : unmanaged, ILanes<T>
        {
            foreach (int child in (ReadOnlySpan<int>)[_tree.Parts[front].Left, _tree.Parts[front].Right])
            {
                FindRows(_tree.Borders[child]);
                fixed (int* rows = _rows)
                    assembly.AddChild(factor._shapes[child], updates + factor._updateAt[child], rows, toPanel);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private readonly void AddElements<T>(int front, in FrontAssembly<T> assembly)
            where T : unmanaged, ILanes<T>
        {
            int size = _tree.ElementSize;
            nint* targets = stackalloc nint[2 * (factor._shapes[front].Pivots + factor._shapes[front].Border)];
            assembly.FindTargets(targets);
            foreach (int element in _tree.ElementOrder.AsSpan(_tree.Parts[front].Start.._tree.Parts[front].End))
            {
                ReadOnlySpan<int> positions = _tree.PositionsOf(element);
                ReadOnlySpan<double> matrix = elements(element)[..(size * (size + 1) / 2)];
                FindRows(positions);
                fixed (int* rows = _rows)
                fixed (double* entries = matrix)
                    assembly.AddElement(entries, rows, size, targets);
                for (int row = 0; row < size; row++)
                {
                    if (positions[row] != FrontTree.Held)
                        floors[positions[row]] += pivotShare * matrix[row * (row + 3) / 2];
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private readonly void FindRows(ReadOnlySpan<int> positions)
        {
            for (int i = 0; i < positions.Length; i++)
                _rows[i] = positions[i] == FrontTree.Held ? -1 : _rowOf[positions[i]];
        }
    }

    private readonly struct Substitution(SparseCholesky factor, double* x, double* local) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            int count = factor._shapes.Length;
            for (int step = 0; step < 2 * count; step++)
            {
                bool forward = step < count;
                int front = forward ? step : (2 * count) - 1 - step;
                FrontShape shape = factor._shapes[front];
                int[] border = factor._tree.Borders[front];
                double* panel = factor.PanelOf(front);
                double* below = local + (shape.PivotStrips * T.Count);
                Span<double> pivots = new(x + factor._tree.FirstPivot[front], shape.Pivots);
                Span<double> rows = new(local, (shape.PivotStrips + shape.BorderStrips) * T.Count);
                rows.Clear();
                pivots.CopyTo(rows);
                if (forward)
                {
                    DenseFront<T>.Forward(shape, panel, local);
                    for (int i = 0; i < border.Length; i++)
                        x[border[i]] += below[i];
                }
                else
                {
                    for (int i = 0; i < border.Length; i++)
                        below[i] = x[border[i]];
                    DenseFront<T>.Backward(shape, panel, local, (T*)(local + factor._maxRows));
                }

                rows[..shape.Pivots].CopyTo(pivots);
            }
        }
    }
}
