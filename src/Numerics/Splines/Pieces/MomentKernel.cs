using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Splines.Pieces;

/// <summary>
/// Adds rows to their <see cref="TriangleMoments"/>. A term w·b₁ᵈ⁻ⁿb₂ⁿ⁻ᵏb₃ᵏ is the product of w·b₁ᵈ⁻ⁿb₂ⁿ⁻ʰ, which has no k in it,
/// and b₂ʰ(b₃/b₂)ᵏ, which has no n. So the sums over a triangle's rows are a small matrix product, which stays in registers.
/// With h half the highest degree, neither factor leaves the range of a double. Without values, only the weights are summed.
/// </summary>
internal readonly unsafe ref struct MomentKernel(PieceShape shape, TriangleRuns rows, Span<double> moments, int firstTriangle)
    : IKernel
{
    // The factors of this many rows fit the first-level cache.
    private const int ChunkRows = 64;

    // What stands in for a b₂ that is nearer to zero, and so is within rounding of it.
    private const double Tiny = 1e-17;

    private readonly Span<double> _moments = moments;

    // A vector read from 8 − n has ones in its first n lanes.
    private static ReadOnlySpan<double> Mask => [1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<T>()
        where T : unmanaged, ILanes<T>
    {
        PieceShape first = rows.Values.Length == 0 ? shape : shape.Squared();
        int ofWeights = first.Length();
        int length = ofWeights + (rows.Values.Length == 0 ? 0 : shape.Length());
        int vectors = ChunkRows / T.Count;
        int stride = Factors<T>.Stride(first.Degree);
        using Rented<T> rented = new(1 + (vectors * stride));
        rented.Span.Clear();
        fixed (T* memory = rented.Span)
        fixed (double* b1 = rows.B1, b2 = rows.B2, b3 = rows.B3, values = rows.Values, weights = rows.Weights, mask = Mask)
        {
            var factors = new Factors<T>((T*)(((nint)memory + sizeof(T) - 1) & -sizeof(T)), first.Degree);
            for (int run = 0; run < rows.Triangles.Count; run++)
            {
                int next = rows.Triangles[Math.Min(run + 1, rows.Triangles.Count - 1)];
                LaneBlocks.Prefetch<double>(_moments.Slice((next - firstTriangle) * length, length));
                fixed (double* sums = _moments.Slice((rows.Triangles[run] - firstTriangle) * length, length))
                {
                    for (int start = rows.First[run], end = rows.First[run + 1]; start < end; start += ChunkRows)
                    {
                        int count = 0;
                        for (int i = start; i < end && count < vectors; i += T.Count)
                        {
                            T weight = T.Load(mask + Math.Max(0, 8 - (end - i))) * T.Load(weights + i);
                            factors.Set(count++, T.Load(b1 + i), T.Load(b2 + i), T.Load(b3 + i), weight);
                        }

                        factors.AddTerms(first, count, null, sums);
                        if (values is not null)
                            factors.AddTerms(shape, count, values + start, sums + ofWeights);
                    }
                }
            }
        }
    }

    /// <summary>
    /// For each vector of rows: the factors by k, the powers of b₁, w·b₂ⁿ⁻ʰ, and the factors by n of the part in hand.
    /// </summary>
    private readonly struct Factors<T>(T* memory, int degree)
        where T : unmanaged, ILanes<T>
    {
        // A tile may read a little past the end of a list. What it makes of that is not used.
        private readonly nint _list = degree + 2;

        public static int Stride(int degree) => 4 * (degree + 2);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Set(int vector, T b1, T b2, T b3, T weight)
        {
            nint list = _list;
            b2 += T.WhereLess(T.Abs(b2), T.All(Tiny), T.All(2 * Tiny));
            T inverse = T.All(1) / b2;
            T ratio = b3 * inverse;
            T byK = T.All(1);
            T power = byK;
            for (int i = 0; i < degree / 2; i++)
            {
                byK *= b2;
                weight *= inverse;
            }

            for (T* at = memory + (4 * list * vector), end = at + degree; at <= end; at++)
            {
                at[0] = byK;
                at[list] = power;
                at[2 * list] = weight;
                byK *= ratio;
                power *= b1;
                weight *= b2;
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void AddTerms(PieceShape terms, int vectors, double* values, double* sums)
        {
            nint list = _list;
            for (int d = terms.Degree; d > terms.Degree - terms.Parts; sums += Monomials.Count(d--))
            {
                for (int vector = 0; vector < vectors; vector++)
                {
                    T value = values is null ? T.All(1) : T.Load(values + (vector * T.Count));
                    T* power = memory + (((4 * vector) + 1) * list) + d;
                    T* weight = power + list - d;
                    T* byN = weight + list;
                    for (nint n = 0; n <= d; n++)
                        byN[n] = value * weight[n] * power[-n];
                }

                for (int n = d; n >= 0; n -= 2)
                {
                    for (int k = 0; k <= n; k += 4)
                        AddTile(n, k, vectors, sums + (n * (n + 1) / 2) + k);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void AddUpTo(int count, double* sums, T a, T b, T c, T d)
        {
            if (count > 0)
                sums[0] += T.Sum(a);
            if (count > 1)
                sums[1] += T.Sum(b);
            if (count > 2)
                sums[2] += T.Sum(c);
            if (count > 3)
                sums[3] += T.Sum(d);
        }

        /// <summary>The terms of n and of n − 1, for four k.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void AddTile(int n, int k, int vectors, double* sums)
        {
            T a0 = default, a1 = default, a2 = default, a3 = default, c0 = default, c1 = default, c2 = default, c3 = default;
            nint step = 4 * _list;
            for (T* byK = memory + k, byN = memory + (3 * _list) + n; vectors > 0; vectors--, byK += step, byN += step)
            {
                T upper = byN[0];
                T lower = byN[-1];
                T x0 = byK[0];
                T x1 = byK[1];
                T x2 = byK[2];
                T x3 = byK[3];
                T.AddProduct(ref a0, upper, x0);
                T.AddProduct(ref a1, upper, x1);
                T.AddProduct(ref a2, upper, x2);
                T.AddProduct(ref a3, upper, x3);
                T.AddProduct(ref c0, lower, x0);
                T.AddProduct(ref c1, lower, x1);
                T.AddProduct(ref c2, lower, x2);
                T.AddProduct(ref c3, lower, x3);
            }

            AddUpTo(n + 1 - k, sums, a0, a1, a2, a3);
            AddUpTo(n - k, sums - n, c0, c1, c2, c3);
        }
    }
}
