using System.Runtime.CompilerServices;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Splines.Quintic;

/// <summary>
/// λE + μ∫|∇s|² as a quadratic form in the Bézier coefficients, for one triangle in each lane.
/// The integral runs over the flat triangle u = v₁ + b₂e₂ + b₃e₃, where the piece is a plain polynomial q. With r = |u|, the spline
/// is q/r⁵ and its extension of degree 1 is q/r⁴, whose Hessian is the one in E (Baramidze, 5.1).
/// </summary>
internal static unsafe class PenaltyIntegral<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>How many vectors of scratch <see cref="Add"/> needs.</summary>
    public const int ScratchLength = Size * MaxRows;

    private const int Size = QuinticSpace.PerTriangle;

    // Four nodes' rows: what stays in the first-level cache beside the matrix.
    private const int MaxRows = 20;

    /// <summary>Adds to the lower triangle of a full 21 × 21 matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(LaneVec3<T>* corners, Penalty penalty, EnergyRule rule, T* matrix, T* scratch)
    {
        LaneVec3<T> e2 = corners[1] - corners[0], e3 = corners[2] - corners[0];
        T e22 = e2.Dot(e2), e23 = e2.Dot(e3), e33 = e3.Dot(e3), v2 = corners[0].Dot(e2), v3 = corners[0].Dot(e3);
        T volume = corners[0].Dot(e2.Cross(e3)), one = T.All(1);
        int rows = 0;
        fixed (double* jets = rule.Jets)
        {
            for (int node = 0; node < rule.Nodes.Length; node++)
            {
                T b2 = T.All(rule.Nodes[node].Point.Y), b3 = T.All(rule.Nodes[node].Point.Z);
                T u2 = v2 + (b2 * e22) + (b3 * e23), u3 = v3 + (b2 * e23) + (b3 * e33);
                T inverseR2 = one / (one + (b2 * (v2 + u2)) + (b3 * (v3 + u3))), inverseR = T.Sqrt(inverseR2);
                T g2 = u2 * inverseR2, g3 = u3 * inverseR2;

                // (a, 0; b, c) is the inverse Cholesky factor of the metric of the edges' tangential parts.
                T m22 = e22 - (u2 * g2), m23 = e23 - (u2 * g3);
                T a = one / T.Sqrt(m22), c = one / (a * volume * inverseR), b = default(T) - (m23 * a * a * c);
                T scale = T.Sqrt(T.All(rule.Nodes[node].Weight) * volume * inverseR) * inverseR2 * inverseR2;
                double* jet = jets + (node * Size * EnergyRule.JetLength);
                if (penalty.Smoothing > 0)
                {
                    T root = T.Sqrt(scale * T.All(Math.Sqrt(penalty.Smoothing))), k = T.All(24), radial = T.All(4) * inverseR2;
                    LaneVec3<T> curvature = new((k * g2 * g2) - (radial * e22), (k * g2 * g3) - (radial * e23), (k * g3 * g3) - (radial * e33));
                    HessianRows(jet, T.All(-4) * g2, T.All(-4) * g3, curvature, new(root * a, root * b, root * c), scratch + (rows * Size));
                    rows += 3;
                }

                if (penalty.Tension > 0)
                {
                    T factor = scale * inverseR * T.All(Math.Sqrt(penalty.Tension));
                    GradientRows(jet, T.All(-5) * g2, T.All(-5) * g3, new(factor * a, factor * b, factor * c), scratch + (rows * Size));
                    rows += 2;
                }

                if (rows + 5 > MaxRows || node == rule.Nodes.Length - 1)
                {
                    AddSquares(scratch, rows, matrix);
                    rows = 0;
                }
            }
        }
    }

    /// <summary>The Hessian of q/r⁴ in an orthonormal frame, as three rows whose squares sum to its squared norm.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void HessianRows(double* jet, T g2, T g3, in LaneVec3<T> curvature, in LaneVec3<T> frame, T* rows)
    {
        T twiceG2 = g2 + g2, twiceG3 = g3 + g3, b = frame.Y, c = frame.Z, aa = frame.X * frame.X, mixed = frame.X * T.All(Math.Sqrt(2));
        for (T* end = rows + Size; rows < end; rows++, jet += EnergyRule.JetLength)
        {
            T q = T.All(jet[0]), q2 = T.All(jet[1]), q3 = T.All(jet[2]);
            T f22 = T.MultiplyAdd(curvature.X, q, T.MultiplyAdd(twiceG2, q2, T.All(jet[3])));
            T f23 = T.MultiplyAdd(curvature.Y, q, T.MultiplyAdd(g2, q3, T.MultiplyAdd(g3, q2, T.All(jet[4]))));
            T f33 = T.MultiplyAdd(curvature.Z, q, T.MultiplyAdd(twiceG3, q3, T.All(jet[5])));
            T second = T.MultiplyAdd(b, f22, c * f23);
            rows[0] = aa * f22;
            rows[Size] = mixed * second;
            rows[2 * Size] = T.MultiplyAdd(b, second, c * T.MultiplyAdd(b, f23, c * f33));
        }
    }

    /// <summary>The gradient of q/r⁵ in an orthonormal frame.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void GradientRows(double* jet, T g2, T g3, in LaneVec3<T> frame, T* rows)
    {
        for (T* end = rows + Size; rows < end; rows++, jet += EnergyRule.JetLength)
        {
            T q = T.All(jet[0]), s2 = T.MultiplyAdd(g2, q, T.All(jet[1])), s3 = T.MultiplyAdd(g3, q, T.All(jet[2]));
            rows[0] = frame.X * s2;
            rows[Size] = T.MultiplyAdd(frame.Y, s2, frame.Z * s3);
        }
    }

    /// <summary>matrix += RᵀR, in blocks of 3 × 3 that stay in registers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddSquares(T* rows, int count, T* matrix)
    {
        for (nint i = 0; i < Size; i += 3)
        {
            for (nint j = 0; j <= i; j += 3)
            {
                T* m = matrix + (i * Size) + j;
                T m00 = m[0], m01 = m[1], m02 = m[2], m10 = m[Size], m11 = m[Size + 1], m12 = m[Size + 2];
                T m20 = m[2 * Size], m21 = m[(2 * Size) + 1], m22 = m[(2 * Size) + 2];
                for (T* left = rows + i, right = rows + j, end = left + (count * Size); left < end; left += Size, right += Size)
                {
                    T r0 = right[0], r1 = right[1], r2 = right[2], l = left[0];
                    m00 = T.MultiplyAdd(l, r0, m00);
                    m01 = T.MultiplyAdd(l, r1, m01);
                    m02 = T.MultiplyAdd(l, r2, m02);
                    l = left[1];
                    m10 = T.MultiplyAdd(l, r0, m10);
                    m11 = T.MultiplyAdd(l, r1, m11);
                    m12 = T.MultiplyAdd(l, r2, m12);
                    l = left[2];
                    m20 = T.MultiplyAdd(l, r0, m20);
                    m21 = T.MultiplyAdd(l, r1, m21);
                    m22 = T.MultiplyAdd(l, r2, m22);
                }

                (m[0], m[1], m[2], m[Size], m[Size + 1], m[Size + 2]) = (m00, m01, m02, m10, m11, m12);
                (m[2 * Size], m[(2 * Size) + 1], m[(2 * Size) + 2]) = (m20, m21, m22);
            }
        }
    }
}
