using System.Runtime.CompilerServices;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.LinearAlgebra;

/// <summary>
/// The dense arithmetic of one front, laid out as <see cref="FrontShape"/> says. A factored panel holds the reciprocals of the
/// diagonal of L, and arbitrary numbers above the diagonal.
/// </summary>
internal static unsafe class DenseFront<T>
    where T : unmanaged, ILanes<T>
{
    // Three strips by four columns are twelve accumulators, which with their operands fill sixteen registers.
    private const int TileStrips = 3;

    /// <summary>
    /// Turns the panel into its columns of L. Returns −1, or the first pivot that is not above its <paramref name="floors"/>
    /// entry.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Factor(FrontShape shape, double* panel, double* floors)
    {
        nint stride = shape.Stride;
        int strips = shape.PivotStrips + shape.BorderStrips;
        double* corner = stackalloc double[4 * T.Count];
        for (int top = 0; top < strips; top += TileStrips)
        {
            int bottom = Math.Min(strips, top + TileStrips);
            for (int column = 0; column < Math.Min(shape.Columns, bottom * T.Count); column += 4)
            {
                int from = Math.Max(top, column / T.Count);
                double* rows = panel + (from * stride);
                double* pivotRows = Row(panel, stride, column);
                double* tile = rows + (column * T.Count);
                double* diagonal = pivotRows + (column * T.Count);
                Subtract(bottom - from, rows, stride, pivotRows, column, tile, stride, 0, overwrite: false);

                bool onDiagonal = column / T.Count >= top;
                if (onDiagonal && FactorCorner(diagonal, corner, floors + column, shape.Pivots - column) is >= 0 and int failed)
                    return column + failed;

                SolveTile(onDiagonal ? corner : diagonal, tile, stride, bottom - from);
                for (int j = 0; onDiagonal && j < 4; j++)
                    diagonal[j * (T.Count + 1)] = corner[j * (T.Count + 1)];
            }
        }

        return -1;
    }

    /// <summary>
    /// Subtracts BBᵀ from the update, or from zero in its place, where B is the border rows of the factored panel.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void FormUpdate(FrontShape shape, double* panel, double* update, bool overwrite)
    {
        nint stride = shape.Stride;
        int strips = shape.BorderStrips;
        double* border = panel + (shape.PivotStrips * stride);
        for (int top = 0; top < strips; top += TileStrips)
        {
            int bottom = Math.Min(strips, top + TileStrips);
            for (int column = 0; column < bottom * T.Count; column += 4)
            {
                int from = Math.Max(top, column / T.Count);
                int block = T.Count * T.Count;
                double* tile = update + shape.UpdateStrip(from) + (column * T.Count);
                Subtract(
                    bottom - from, border + (from * stride), stride, Row(border, stride, column), shape.Pivots,
                    tile, (from + 1) * block, block, overwrite);
            }
        }
    }

    /// <summary>
    /// C −= ABᵀ, for matrices laid out as panels are. C has the given rows and columns, and A and B the given depth.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SubtractProduct(
        double* c, nint strideC, int rows, int columns, double* a, nint strideA, double* b, nint strideB, int depth)
    {
        int strips = (rows + T.Count - 1) / T.Count;
        for (int top = 0; top < strips; top += TileStrips)
        {
            for (int column = 0; column < columns; column += 4)
            {
                Subtract(
                    Math.Min(TileStrips, strips - top), a + (top * strideA), strideA, Row(b, strideB, column), depth,
                    c + (top * strideC) + (column * T.Count), strideC, 0, overwrite: false);
            }
        }
    }

    /// <summary>
    /// Solves with L on the pivot rows of <paramref name="x"/>, and subtracts the result's share from its border rows.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Forward(FrontShape shape, double* panel, double* x)
    {
        for (int strip = 0; strip < shape.PivotStrips + shape.BorderStrips; strip++)
        {
            double* rows = panel + (strip * shape.Stride);
            int first = strip * T.Count;
            int known = Math.Min(first, shape.Columns);
            T a = default, b = default, c = default, d = default;
            for (int column = 0; column < known; column += 4, rows += 4 * T.Count)
            {
                T.AddProduct(ref a, T.Load(rows), T.All(x[column]));
                T.AddProduct(ref b, T.Load(rows + T.Count), T.All(x[column + 1]));
                T.AddProduct(ref c, T.Load(rows + (2 * T.Count)), T.All(x[column + 2]));
                T.AddProduct(ref d, T.Load(rows + (3 * T.Count)), T.All(x[column + 3]));
            }

            double* own = x + first;
            T.Store(T.Load(own) - (a + b + (c + d)), own);
            for (int i = 0; i < Math.Min(T.Count, shape.Pivots - first); i++)
            {
                double sum = own[i];
                for (int j = 0; j < i; j++)
                    sum -= rows[(j * T.Count) + i] * own[j];
                own[i] = sum * rows[(i * T.Count) + i];
            }
        }
    }

    /// <summary>
    /// Solves with Lᵀ on the pivot rows of <paramref name="x"/>, given its border rows. Needs one vector a column of scratch.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Backward(FrontShape shape, double* panel, double* x, T* sums)
    {
        new Span<T>(sums, shape.Columns).Clear();
        for (int strip = shape.PivotStrips; strip < shape.PivotStrips + shape.BorderStrips; strip++)
            Accumulate(panel + (strip * shape.Stride), T.Load(x + (strip * T.Count)), sums, shape.Pivots);

        for (int strip = shape.PivotStrips - 1; strip >= 0; strip--)
        {
            int first = strip * T.Count;
            int count = Math.Min(T.Count, shape.Pivots - first);
            double* rows = panel + (strip * shape.Stride);
            double* diagonal = rows + (first * T.Count);
            double* own = x + first;
            for (int j = count - 1; j >= 0; j--)
            {
                double sum = own[j] - T.Sum(sums[first + j]);
                for (int i = j + 1; i < count; i++)
                    sum -= diagonal[(j * T.Count) + i] * own[i];
                own[j] = sum * diagonal[(j * T.Count) + j];
            }

            Accumulate(rows, T.Load(own), sums, first);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate(double* strip, T x, T* sums, int columns)
    {
        for (nint column = 0; column < columns; column++)
            sums[column] = T.MultiplyAdd(T.Load(strip + (column * T.Count)), x, sums[column]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double* Row(double* panel, nint stride, int row) => panel + (row / T.Count * stride) + (row % T.Count);

    /// <summary>
    /// Factors a 4 × 4 diagonal block into <paramref name="corner"/>. Columns beyond the real pivots are padding.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int FactorCorner(double* block, double* corner, double* floors, int pivots)
    {
        for (int j = 0; j < 4; j++)
        {
            double inverse = 0;
            for (int i = j; i < 4; i++)
            {
                double sum = block[(j * T.Count) + i];
                for (int k = 0; k < j; k++)
                    sum -= corner[(k * T.Count) + i] * corner[(k * T.Count) + j];

                if (i > j)
                    corner[(j * T.Count) + i] = sum * inverse;
                else if (j < pivots && !(sum > floors[j]))
                    return j;
                else
                    corner[(j * T.Count) + j] = inverse = j < pivots ? 1 / Math.Sqrt(sum) : 0;
            }
        }

        return -1;
    }

    /// <summary>Multiplies four columns by the inverse transpose of their factored diagonal block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SolveTile(double* l, double* tile, nint stride, int strips)
    {
        int w = T.Count;
        for (int strip = 0; strip < strips; strip++, tile += stride)
        {
            T a = T.Load(tile) * T.All(l[0]);
            T b = (T.Load(tile + w) - (a * T.All(l[1]))) * T.All(l[w + 1]);
            T c = (T.Load(tile + (2 * w)) - T.MultiplyAdd(b, T.All(l[w + 2]), a * T.All(l[2]))) * T.All(l[(2 * w) + 2]);
            T known = T.MultiplyAdd(c, T.All(l[(2 * w) + 3]), T.MultiplyAdd(b, T.All(l[w + 3]), a * T.All(l[3])));
            T d = (T.Load(tile + (3 * w)) - known) * T.All(l[(3 * w) + 3]);
            T.Store(a, tile);
            T.Store(b, tile + w);
            T.Store(c, tile + (2 * w));
            T.Store(d, tile + (3 * w));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Subtract(
        int strips, double* a, nint stride, double* b, int depth, double* tile, nint step, nint growth, bool overwrite)
    {
        if (strips == 3)
            Subtract<Three>(a, stride, b, depth, tile, step, growth, overwrite);
        else if (strips == 2)
            Subtract<Two>(a, stride, b, depth, tile, step, growth, overwrite);
        else
            Subtract<One>(a, stride, b, depth, tile, step, growth, overwrite);
    }

    /// <summary>
    /// tile −= abᵀ over <paramref name="depth"/> columns, where b is four rows. The tile's second strip lies <paramref
    /// name="step"/> after its first, and the third <paramref name="step"/> + <paramref name="growth"/> after that.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Subtract<THeight>(
        double* a, nint stride, double* b, int depth, double* tile, nint step, nint growth, bool overwrite)
        where THeight : struct, ICount
    {
        T c00 = default, c01 = default, c02 = default, c03 = default;
        T c10 = default, c11 = default, c12 = default, c13 = default;
        T c20 = default, c21 = default, c22 = default, c23 = default;
        for (double* end = b + ((nint)depth * T.Count); b < end; a += T.Count, b += T.Count)
        {
            T a0 = T.Load(a), a1 = THeight.Count > 1 ? T.Load(a + stride) : default,
                a2 = THeight.Count > 2 ? T.Load(a + (2 * stride)) : default;
            AddColumn<THeight>(a0, a1, a2, T.All(b[0]), ref c00, ref c10, ref c20);
            AddColumn<THeight>(a0, a1, a2, T.All(b[1]), ref c01, ref c11, ref c21);
            AddColumn<THeight>(a0, a1, a2, T.All(b[2]), ref c02, ref c12, ref c22);
            AddColumn<THeight>(a0, a1, a2, T.All(b[3]), ref c03, ref c13, ref c23);
        }

        StoreStrip(tile, c00, c01, c02, c03, overwrite);
        if (THeight.Count > 1)
            StoreStrip(tile + step, c10, c11, c12, c13, overwrite);
        if (THeight.Count > 2)
            StoreStrip(tile + step + step + growth, c20, c21, c22, c23, overwrite);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddColumn<THeight>(T a0, T a1, T a2, T b, ref T c0, ref T c1, ref T c2)
        where THeight : struct, ICount
    {
        T.AddProduct(ref c0, a0, b);
        if (THeight.Count > 1)
            T.AddProduct(ref c1, a1, b);
        if (THeight.Count > 2)
            T.AddProduct(ref c2, a2, b);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreStrip(double* strip, T c0, T c1, T c2, T c3, bool overwrite)
    {
        T* columns = (T*)strip;
        if (overwrite)
        {
            columns[0] = default(T) - c0;
            columns[1] = default(T) - c1;
            columns[2] = default(T) - c2;
            columns[3] = default(T) - c3;
        }
        else
        {
            columns[0] -= c0;
            columns[1] -= c1;
            columns[2] -= c2;
            columns[3] -= c3;
        }
    }
}
