using Starfit.Numerics.Common;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.LinearAlgebra;

/// <summary>A matrix, row after row, that acts along one axis of a dense array of any number of dimensions.</summary>
internal sealed unsafe class AxisMap(int rows, int columns, double[] entries)
{
    // About this many rows or columns of the result make one thread's turn.
    private const int Share = 1152;

    public int Rows => rows;

    public int Columns => columns;

    public double[] Entries => entries;

    /// <summary>Maps an array [outer][Columns][inner] to [outer][Rows][inner]; or, transposed, the other way.</summary>
    public void Apply<T>(double* source, double* target, long outer, long inner, bool transposed, int threads)
        where T : unmanaged, ILanes<T>
    {
        int from = transposed ? rows : columns;
        int to = transposed ? columns : rows;
        fixed (double* pinned = entries)
        {
            MatrixView matrix = transposed ? new MatrixView(pinned, columns).Transposed : new MatrixView(pinned, columns);
            if (inner == 1)
            {
                Threads.For(threads, (int)((outer + Share - 1) / Share), () => new MatrixProduct<T>(), (turn, product) =>
                {
                    nint first = (nint)turn * Share;
                    MatrixView result = new(target + (first * to), to);
                    MatrixView given = new(source + (first * from), from);
                    product.Multiply(result, given, matrix.Transposed, (int)Math.Min(Share, outer - first), to, from);
                });
                return;
            }

            long turns = (inner + Share - 1) / Share;
            Threads.For(threads, checked((int)(outer * turns)), () => new MatrixProduct<T>(), (turn, product) =>
            {
                long slab = turn / turns;
                long first = turn % turns * Share;
                MatrixView result = new(target + (slab * to * inner) + first, (nint)inner);
                MatrixView given = new(source + (slab * from * inner) + first, (nint)inner);
                product.Multiply(result, matrix, given, to, (int)Math.Min(Share, inner - first), from);
            });
        }
    }
}
