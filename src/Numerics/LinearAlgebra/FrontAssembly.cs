using System.Runtime.CompilerServices;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.LinearAlgebra;

/// <summary>
/// Adds element matrices and children's updates into a front. Rows count from its first pivot, then on through its border.
/// </summary>
internal readonly unsafe struct FrontAssembly<T>(FrontShape shape, double* panel, double* update)
    where T : unmanaged, ILanes<T>
{
    /// <summary>
    /// Notes, for each row, where its column 0 is in the panel and where it would be in the update: two offsets from the panel.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FindTargets(nint* targets)
    {
        for (int row = 0; row < shape.Pivots + shape.Border; row++)
        {
            targets[2 * row] = (nint)Target(row, inPanel: true) - (nint)panel;
            targets[(2 * row) + 1] = (nint)Target(row, inPanel: false) - (nint)panel;
        }
    }

    /// <summary>
    /// Adds a packed lower triangle whose rows go to <paramref name="rows"/>, in any order; a negative row is skipped.
    /// Which of two rows comes first is as good as random, so the inner loop decides by arithmetic and not by branches.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddElement(double* matrix, int* rows, int size, nint* targets)
    {
        nint lastPivot = shape.Pivots - 1;
        byte* origin = (byte*)panel;
        for (nint i = 0; i < size; i++, matrix += i)
        {
            nint a = rows[i];
            for (nint j = 0; j <= i && a >= 0; j++)
            {
                nint b = rows[j];
                nint swap = (a - b) & ((a - b) >> 63);
                nint low = b + swap;
                nint high = a - swap;
                if (b >= 0)
                    *(double*)(origin + targets[(2 * high) - ((lastPivot - low) >> 63)] + (low * sizeof(T))) += matrix[j];
            }
        }
    }

    /// <summary>
    /// Adds the columns of a child's update that fall in the panel, or those that fall in the update. Its rows go to
    /// <paramref name="rows"/>, which rise.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddChild(FrontShape child, double* source, int* rows, bool toPanel)
    {
        int size = child.Border;
        int pivots = 0;
        while (pivots < size && rows[pivots] < shape.Pivots)
            pivots++;

        int from = toPanel ? 0 : pivots;
        int to = toPanel ? pivots : size;
        T lanes = Lane.Indices<T>();
        for (int top = from, count; top < size && from < to; top += count)
        {
            // Rows that follow one another within a strip, both there and here, are moved as part of one vector.
            double* target = Target(rows[top], toPanel);
            int lane = LaneOf(rows[top]);
            int own = (int)((uint)top % (uint)T.Count);
            int most = Math.Min(T.Count - Math.Max(lane, own), (top < pivots ? pivots : size) - top);
            for (count = 1; count < most && rows[top + count] == rows[top] + count;)
                count++;

            T distance = T.Abs(lanes - T.All(lane + (0.5 * (count - 1))));
            T limit = T.All(0.5 * count);
            double* values = source + child.UpdateStrip((int)((uint)top / (uint)T.Count)) + own - lane + ((nint)from * T.Count);
            target -= lane;
            for (int* row = rows + from, end = rows + Math.Min(to, top + count); row < end; row++, values += T.Count)
            {
                double* column = target + ((nint)(*row) * T.Count);
                T.Store(T.Load(column) + T.WhereLess(distance, limit, T.Load(values)), column);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int LaneOf(int row) => (int)((uint)(row < shape.Pivots ? row : row - shape.Pivots) % (uint)T.Count);

    /// <summary>Where column 0 of a row is, or would be: column j is j vectors further on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double* Target(int row, bool inPanel)
    {
        uint lanes = (uint)T.Count;
        uint own = (uint)(row < shape.Pivots ? row : row - shape.Pivots);
        nint strip = (nint)(own / lanes);
        if (!inPanel)
            return update + (strip * (strip + 1) / 2 * T.Count * T.Count) + (own % lanes) - ((nint)shape.Pivots * T.Count);

        strip += row < shape.Pivots ? 0 : (nint)(((uint)shape.Pivots + lanes - 1) / lanes);
        return panel + (strip * shape.Stride) + (own % lanes);
    }
}
