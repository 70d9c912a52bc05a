using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Splines.Argyris;
using Starfit.Numerics.Splines.Pieces;

namespace Starfit.Numerics.Splines.Elements;

/// <summary>
/// Some triangles' shares of the normal equations, each in its own unknowns: those of the quintic element, or in a full space its
/// Bézier coefficients. One vector computes several triangles.
/// </summary>
internal sealed class ElementMatrices : IDisposable
{
    private readonly SplineProblem _problem;
    private readonly int[] _triangles;
    private readonly int _packed;
    private readonly Rented<double> _matrices;

    public ElementMatrices(SplineProblem problem, int[] triangles, SimdWidth width = SimdWidth.Best)
    {
        _problem = problem;
        _triangles = triangles;
        _packed = problem.Space.Basis.PackedSize;
        if ((long)triangles.Length * _packed > Array.MaxLength)
            throw new InputException($"{triangles.Length} triangles are too many for one solve in this space. "
                + "Give a smaller `unit_size`, or a coarser mesh.");

        _matrices = new(triangles.Length * _packed);
        Loads = new double[problem.Moments is null ? 0 : triangles.Length * problem.Space.Basis.Size];
        var kernel = new Computation(this);
        width.Run(ref kernel);
    }

    /// <summary>The right-hand sides one after another, or nothing where the problem has no moments.</summary>
    public double[] Loads { get; }

    /// <summary>The packed lower triangles one after another.</summary>
    public Span<double> All => _matrices.Span;

    public ReadOnlySpan<double> Of(int element) => _matrices.Span.Slice(element * _packed, _packed);

    public void Dispose() => _matrices.Dispose();

    private readonly unsafe struct Computation(ElementMatrices result) : IKernel
    {
        private readonly SplineProblem _problem = result._problem;
        private readonly BernsteinBasis _basis = result._problem.Space.Basis;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            // Lanes share a rule, and a triangle's matrix must not depend on its company: so group them by rule.
            int[] triangles = result._triangles;
            int[] rules = new int[triangles.Length];
            for (int i = 0; i < rules.Length; i++)
                rules[i] = EnergyRule.For(_problem.Mesh.Triangle(triangles[i]));
            (int[] first, int[] members) = CountingSort.Group(rules, EnergyRule.Count);

            int stride = PenaltyIntegral<T>.Stride(_basis);
            int square = stride * stride;
            using Rented<T> rented =
                new(1 + square + stride + BezierMap<T>.StorageLength + PenaltyIntegral<T>.ScratchLength(_basis));
            Span<int> batch = stackalloc int[T.Count];
            rented.Span.Clear();
            fixed (T* memory = rented.Span)
            {
                T* matrix = (T*)(((nint)memory + sizeof(T) - 1) & -sizeof(T));
                T* load = matrix + square;
                T* scratch = load + stride + BezierMap<T>.StorageLength;
                var map = new BezierMap<T>(load + stride);
                var integral = new PenaltyIntegral<T>(_problem.Space, _problem.Penalty, scratch);
                for (int rule = 0; rule < EnergyRule.Count; rule++)
                {
                    for (int start = first[rule]; start < first[rule + 1]; start += T.Count)
                    {
                        ReadOnlySpan<int> places = members.AsSpan(start, Math.Min(T.Count, first[rule + 1] - start));
                        for (int lane = 0; lane < places.Length; lane++)
                            batch[lane] = triangles[places[lane]];

                        map.Set(_problem.Mesh, batch[..places.Length]);
                        SetDataTerm(batch[..places.Length], matrix, stride, load, scratch);
                        if (!_problem.Penalty.IsZero())
                            integral.Add(map.Corners, _basis.Rule(rule), matrix);
                        if (_problem.Space.Full is null)
                            ToUnknowns(map, matrix, load);
                        Store(places, matrix, stride, load);
                    }
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static void ToUnknowns<T>(BezierMap<T> map, T* matrix, T* load)
            where T : unmanaged, ILanes<T>
        {
            const int Size = ArgyrisSpace.PerTriangle;
            for (int a = 0; a < Size; a++)
            {
                for (int b = 0; b < a; b++)
                    matrix[(b * Size) + a] = matrix[(a * Size) + b];
            }

            for (int row = 0; row < Size; row++)
                map.ApplyTransposed(matrix + (row * Size), 1);
            for (int column = 0; column < Size; column++)
                map.ApplyTransposed(matrix + column, Size, column / ArgyrisSpace.PerVertex);
            map.ApplyTransposed(load, 1);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void SetDataTerm<T>(ReadOnlySpan<int> triangles, T* matrix, int stride, T* load, T* sums)
            where T : unmanaged, ILanes<T>
        {
            int size = _basis.Size;
            int ofWeights = _basis.Shape.Squared().Length();
            new Span<T>(sums, ofWeights + size).Clear();
            for (int lane = 0; lane < triangles.Length && _problem.Moments is not null; lane++)
            {
                ReadOnlySpan<double> own = _problem.Moments(triangles[lane])[..(ofWeights + size)];
                for (int i = 0; i < own.Length; i++)
                    Lane.At(ref sums[i], lane) = own[i];
            }

            (int Term, double Factor)[] products = _basis.Products;
            for (int a = 0, at = 0; a < size; a++, matrix += stride)
            {
                for (int b = 0; b <= a; b++, at++)
                    matrix[b] = T.All(products[at].Factor) * sums[products[at].Term];
                load[a] = T.All(_basis.Multinomials[a]) * sums[ofWeights + _basis.MonomialOf[a]];
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Store<T>(ReadOnlySpan<int> places, T* matrix, int stride, T* load)
            where T : unmanaged, ILanes<T>
        {
            int size = _basis.Size;
            for (int lane = 0; lane < places.Length; lane++)
            {
                fixed (double* packed = result.Of(places[lane]))
                {
                    double* target = packed;
                    double* row = (double*)matrix + lane;
                    for (nint a = 0; a < size; a++, target += a, row += stride * T.Count)
                    {
                        for (nint b = 0; b <= a; b++)
                            target[b] = row[b * T.Count];
                    }
                }

                for (int a = 0; a < size && result.Loads.Length > 0; a++)
                    result.Loads[(places[lane] * size) + a] = Lane.At(ref load[a], lane);
            }
        }
    }
}
