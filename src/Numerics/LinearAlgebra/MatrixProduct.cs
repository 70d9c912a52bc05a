using System.Runtime.CompilerServices;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.LinearAlgebra;

/// <summary>A matrix in memory that someone else holds. Swapping its two steps transposes it.</summary>
internal readonly unsafe struct MatrixView(double* start, nint rowStep, nint columnStep = 1)
{
    public readonly double* Start = start;
    public readonly nint RowStep = rowStep;
    public readonly nint ColumnStep = columnStep;

    public MatrixView Transposed => new(Start, ColumnStep, RowStep);

    public MatrixView From(nint row, nint column) => new(Start + (row * RowStep) + (column * ColumnStep), RowStep, ColumnStep);
}

/// <summary>
/// C = A·B for matrices of any shape and layout. Each entry is summed in one order, however the caller splits the rows and the
/// columns. One object serves one thread.
/// </summary>
internal sealed unsafe class MatrixProduct<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    // Four rows by three vectors are twelve accumulators. A strip of B stays in the first cache, and a block of A in the second.
    private const int TileRows = 4;
    private const int TileVectors = 3;
    private const int MostDepth = 192;
    private const int BlockRows = 144;

    private readonly AlignedBuffer _strip = new(MostDepth * Width);

    public static int Width => TileVectors * T.Count;

    public void Dispose() => _strip.Dispose();

    /// <summary>Overwrites C, or adds to it. Its rows must be contiguous, and the depth at least 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(MatrixView c, MatrixView a, MatrixView b, int rows, int columns, int depth, bool add = false)
    {
        double* strip = _strip.Start;
        double* edge = stackalloc double[TileRows * Width];
        int slice = Even(depth, MostDepth);
        int block = (Even(rows, BlockRows) + TileRows - 1) / TileRows * TileRows;
        for (int done = 0; done < depth; done += slice, add = true)
        {
            int deep = Math.Min(slice, depth - done);
            for (int top = 0; top < rows; top += block)
            {
                for (int left = 0; left < columns; left += Width)
                {
                    int wide = Math.Min(Width, columns - left);
                    Pack(b.From(done, left), deep, wide, strip);
                    for (int row = top; row < Math.Min(rows, top + block); row += TileRows)
                    {
                        int high = Math.Min(TileRows, rows - row);
                        bool whole = high == TileRows && wide == Width;
                        double* target = c.From(row, left).Start;
                        Tile(
                            a.From(row, done), high, strip, deep, whole ? target : edge, whole ? c.RowStep : Width, whole && add);
                        for (int i = 0; !whole && i < high; i++, target += c.RowStep)
                        {
                            for (int j = 0; j < wide; j++)
                                target[j] = add ? target[j] + edge[(i * Width) + j] : edge[(i * Width) + j];
                        }
                    }
                }
            }
        }
    }

    /// <summary>The size of the fewest equal parts that are at most a given size.</summary>
    private static int Even(int count, int most) => count <= most ? count : ((count - 1) / (((count - 1) / most) + 1)) + 1;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Pack(MatrixView b, int depth, int columns, double* strip)
    {
        double* row = b.Start;
        for (int k = 0; k < depth; k++, row += b.RowStep, strip += Width)
        {
            if (b.ColumnStep == 1 && columns == Width)
            {
                var vectors = (T*)strip;
                vectors[0] = T.Load(row);
                vectors[1] = T.Load(row + T.Count);
                vectors[2] = T.Load(row + (2 * T.Count));
                continue;
            }

            for (int j = 0; j < Width; j++)
                strip[j] = j < columns ? row[j * b.ColumnStep] : 0;
        }
    }

    /// <summary>Where A has fewer than four rows left, its last stands in for the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Tile(MatrixView a, int rows, double* strip, int depth, double* c, nint stride, bool add)
    {
        T c00 = default, c01 = default, c02 = default, c10 = default, c11 = default, c12 = default;
        T c20 = default, c21 = default, c22 = default, c30 = default, c31 = default, c32 = default;
        nint second = Math.Min(1, rows - 1) * a.RowStep;
        nint third = Math.Min(2, rows - 1) * a.RowStep;
        nint fourth = (rows - 1) * a.RowStep;
        nint step = a.ColumnStep;
        for (double* column = a.Start, end = strip + (depth * Width); strip < end; strip += Width, column += step)
        {
            T b0 = T.Load(strip), b1 = T.Load(strip + T.Count), b2 = T.Load(strip + (2 * T.Count));
            AddRow(T.All(column[0]), b0, b1, b2, ref c00, ref c01, ref c02);
            AddRow(T.All(column[second]), b0, b1, b2, ref c10, ref c11, ref c12);
            AddRow(T.All(column[third]), b0, b1, b2, ref c20, ref c21, ref c22);
            AddRow(T.All(column[fourth]), b0, b1, b2, ref c30, ref c31, ref c32);
        }

        Store(c, c00, c01, c02, add);
        Store(c + stride, c10, c11, c12, add);
        Store(c + (2 * stride), c20, c21, c22, add);
        Store(c + (3 * stride), c30, c31, c32, add);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddRow(T a, T b0, T b1, T b2, ref T c0, ref T c1, ref T c2)
    {
        T.AddProduct(ref c0, a, b0);
        T.AddProduct(ref c1, a, b1);
        T.AddProduct(ref c2, a, b2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(double* row, T c0, T c1, T c2, bool add)
    {
        T.Store(add ? T.Load(row) + c0 : c0, row);
        T.Store(add ? T.Load(row + T.Count) + c1 : c1, row + T.Count);
        T.Store(add ? T.Load(row + (2 * T.Count)) + c2 : c2, row + (2 * T.Count));
    }
}
