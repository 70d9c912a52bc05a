using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Splines.Pieces;

/// <summary>
/// Evaluates pieces at the same few weights of their corners. A part of degree d is there a fixed combination of its
/// coefficients, over the d-th power of the length of the weighted corners; so no point needs locating, and the lanes are the
/// probes.
/// </summary>
internal sealed class PieceProbe
{
    private readonly PieceShape _shape;
    private readonly int _stride;

    // Rows of one number for each probe: the three weights, then each term of the shape.
    private readonly double[] _table;

    public PieceProbe(PieceShape shape, Vec3[] weights)
    {
        _shape = shape;
        Weights = weights;
        _stride = (weights.Length + SimdDispatch.MaxLanes - 1) & -SimdDispatch.MaxLanes;
        MultiIndex[] rows = [new(1, 0, 0), new(0, 1, 0), new(0, 0, 1), .. shape.Exponents()];
        _table = new double[rows.Length * _stride];
        for (int at = 0; at < _table.Length; at++)
        {
            (int i, int j, int k) = rows[at / _stride];
            Vec3 b = weights[Math.Min(at % _stride, weights.Length - 1)];
            _table[at] = Monomials.Power(b.X, i) * Monomials.Power(b.Y, j) * Monomials.Power(b.Z, k);
        }

        Values = new double[_stride];
        InverseLengths = new double[_stride];
    }

    public Vec3[] Weights { get; }

    /// <summary>The last piece's value at each probe, and perhaps more after them.</summary>
    public double[] Values { get; }

    /// <summary>For each probe, one over the length of the last triangle's weighted corners.</summary>
    public double[] InverseLengths { get; }

    public void Evaluate(in SphericalTriangle triangle, ReadOnlySpan<double> terms, SimdWidth width = SimdWidth.Best)
    {
        var kernel = new Evaluation(this, triangle, terms[.._shape.Length()]);
        width.Run(ref kernel);
    }

    private readonly unsafe ref struct Evaluation(
        PieceProbe probe, SphericalTriangle triangle, ReadOnlySpan<double> terms) : IKernel
    {
        private readonly ReadOnlySpan<double> _terms = terms;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            Vec3 a = triangle.A;
            Vec3 b = triangle.B;
            Vec3 c = triangle.C;
            nint stride = probe._stride;
            (int highest, int parts) = probe._shape;
            fixed (double* table = probe._table, values = probe.Values, inverses = probe.InverseLengths, terms = _terms)
            {
                for (int at = 0; at < probe.Weights.Length; at += T.Count)
                {
                    LaneVec3<T> w = new(T.Load(table + at), T.Load(table + stride + at), T.Load(table + (2 * stride) + at));
                    LaneVec3<T> point = new(
                        w.Dot(new(T.All(a.X), T.All(b.X), T.All(c.X))),
                        w.Dot(new(T.All(a.Y), T.All(b.Y), T.All(c.Y))),
                        w.Dot(new(T.All(a.Z), T.All(b.Z), T.All(c.Z))));
                    T inverse = T.All(1) / T.Sqrt(point.Dot(point));
                    T sum = default;
                    double* term = terms;
                    double* row = table + (3 * stride) + at;
                    for (int degree = highest; degree > highest - parts; degree--)
                    {
                        sum *= inverse;
                        for (double* end = term + Monomials.Count(degree); term < end; term++, row += stride)
                            sum = T.MultiplyAdd(T.All(*term), T.Load(row), sum);
                    }

                    for (int power = 0; power <= highest - parts; power++)
                        sum *= inverse;
                    T.Store(sum, values + at);
                    T.Store(inverse, inverses + at);
                }
            }
        }
    }
}
