using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Splines.Quintic;

/// <summary>Each triangle's share of the normal equations, in its own unknowns. One vector computes several triangles.</summary>
internal static class ElementMatrices
{
    private const int Size = QuinticSpace.PerTriangle;

    // The product of two Bernstein polynomials is a multiple of one monomial of degree 10.
    private static readonly (int Moment, double Factor)[] Products = MultiplyBasis();

    /// <param name="mesh">The mesh.</param>
    /// <param name="triangles">The triangles to compute, in the order of the three spans below.</param>
    /// <param name="penalty">The weights of the penalties.</param>
    /// <param name="moments">Their <see cref="TriangleMoments"/>, or nothing for the penalties alone.</param>
    /// <param name="matrices">Receives the packed lower triangles.</param>
    /// <param name="loads">Receives the right-hand sides, where there are moments.</param>
    /// <param name="width">The register width.</param>
    public static void Compute(
        SphericalTriangulation mesh, int[] triangles, Penalty penalty, ReadOnlySpan<double> moments,
        Span<double> matrices, Span<double> loads, SimdWidth width = SimdWidth.Best)
    {
        var kernel = new Computation(mesh, triangles, penalty, moments, matrices, loads);
        width.Run(ref kernel);
    }

    private static (int, double)[] MultiplyBasis()
    {
        var products = new (int, double)[QuinticSpace.PackedSize];
        (int I, int J, int K)[] exponents = QuinticSpace.Exponents;
        for (int a = 0, at = 0; a < Size; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                int moment = Monomials.Index(exponents[a].J + exponents[b].J, exponents[a].K + exponents[b].K);
                products[at++] = (moment, QuinticSpace.Multinomials[a] * QuinticSpace.Multinomials[b]);
            }
        }

        return products;
    }

    private readonly unsafe ref struct Computation(
        SphericalTriangulation mesh, int[] triangles, Penalty penalty, ReadOnlySpan<double> moments,
        Span<double> matrices, Span<double> loads) : IKernel
    {
        private readonly ReadOnlySpan<double> _moments = moments;
        private readonly Span<double> _matrices = matrices;
        private readonly Span<double> _loads = loads;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            // Lanes share a rule, and a triangle's matrix must not depend on its company: so group them by rule.
            int[] rules = new int[triangles.Length];
            for (int i = 0; i < rules.Length; i++)
                rules[i] = EnergyRule.For(mesh.Triangle(triangles[i]));
            (int[] first, int[] members) = CountingSort.Group(rules, EnergyRule.Count);

            T* memory = stackalloc T[1 + ((Size + 1) * Size) + BezierMap<T>.StorageLength + PenaltyIntegral<T>.ScratchLength];
            T* matrix = (T*)(((nint)memory + sizeof(T) - 1) & -sizeof(T)), load = matrix + (Size * Size);
            T* scratch = load + Size + BezierMap<T>.StorageLength;
            var map = new BezierMap<T>(load + Size);
            Span<int> batch = stackalloc int[T.Count];
            for (int rule = 0; rule < EnergyRule.Count; rule++)
            {
                for (int start = first[rule]; start < first[rule + 1]; start += T.Count)
                {
                    ReadOnlySpan<int> places = members.AsSpan(start, Math.Min(T.Count, first[rule + 1] - start));
                    for (int lane = 0; lane < places.Length; lane++)
                        batch[lane] = triangles[places[lane]];

                    map.Set(mesh, batch[..places.Length]);
                    SetDataTerm(places, matrix, load, scratch);
                    if (!penalty.IsZero())
                        PenaltyIntegral<T>.Add(map.Corners, penalty, EnergyRule.Get(rule), matrix, scratch);
                    ToUnknowns(map, matrix, load);
                    Store(places, matrix, load);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static void ToUnknowns<T>(BezierMap<T> map, T* matrix, T* load)
            where T : unmanaged, ILanes<T>
        {
            for (int a = 0; a < Size; a++)
            {
                for (int b = 0; b < a; b++)
                    matrix[(b * Size) + a] = matrix[(a * Size) + b];
            }

            for (int row = 0; row < Size; row++)
                map.ApplyTransposed(matrix + (row * Size), 1);
            for (int column = 0; column < Size; column++)
                map.ApplyTransposed(matrix + column, Size);
            map.ApplyTransposed(load, 1);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void SetDataTerm<T>(ReadOnlySpan<int> places, T* matrix, T* load, T* sums)
            where T : unmanaged, ILanes<T>
        {
            new Span<T>(sums, TriangleMoments.Length).Clear();
            for (int lane = 0; lane < places.Length && !_moments.IsEmpty; lane++)
            {
                ReadOnlySpan<double> own = _moments.Slice(places[lane] * TriangleMoments.Length, TriangleMoments.Length);
                for (int i = 0; i < own.Length; i++)
                    Lane.At(ref sums[i], lane) = own[i];
            }

            (int Moment, double Factor)[] products = Products;
            for (int a = 0, at = 0; a < Size; a++)
            {
                for (int b = 0; b <= a; b++, at++)
                    matrix[(a * Size) + b] = T.All(products[at].Factor) * sums[products[at].Moment];
                load[a] = T.All(QuinticSpace.Multinomials[a]) * sums[TriangleMoments.OfWeights + QuinticSpace.MonomialOf[a]];
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Store<T>(ReadOnlySpan<int> places, T* matrix, T* load)
            where T : unmanaged, ILanes<T>
        {
            for (int lane = 0; lane < places.Length; lane++)
            {
                fixed (double* packed = _matrices.Slice(places[lane] * QuinticSpace.PackedSize, QuinticSpace.PackedSize))
                {
                    double* target = packed, row = (double*)matrix + lane;
                    for (nint a = 0; a < Size; a++, target += a, row += Size * T.Count)
                    {
                        for (nint b = 0; b <= a; b++)
                            target[b] = row[b * T.Count];
                    }
                }

                for (int a = 0; a < Size && !_moments.IsEmpty; a++)
                    _loads[(places[lane] * Size) + a] = Lane.At(ref load[a], lane);
            }
        }
    }
}
