using System.Runtime.CompilerServices;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Splines.Pieces;

namespace Starfit.Numerics.Splines.Elements;

/// <summary>
/// λE + μ∫|∇s|² as a quadratic form in the Bézier coefficients, for one triangle in each lane.
/// The integral runs over the flat triangle u = v₁ + b₂e₂ + b₃e₃, where a part of degree d is a plain polynomial q. With r = |u|,
/// the part is s = q/rᵈ, and its extension of degree 1, q/rᵈ⁻¹, has the Hessian ∇²s + sI. For odd d, E is the squared norm of
/// that (Baramidze, 5.1). For even d it is that of the extension of degree 0, which comes to |∇²s|² + 2|∇s|².
/// </summary>
internal readonly unsafe struct PenaltyIntegral<T>(SplineSpace space, Penalty penalty, T* scratch)
    where T : unmanaged, ILanes<T>
{
    // For a quintic, what stays in the first-level cache beside the matrix.
    private const int MaxRows = 20;

    private readonly BernsteinBasis _basis = space.Basis;
    private readonly int _stride = Stride(space.Basis);

    /// <summary>The length of a row of the matrix, which is padded to whole blocks.</summary>
    public static int Stride(BernsteinBasis basis) => (basis.Size + 2) / 3 * 3;

    public static int ScratchLength(BernsteinBasis basis) => Stride(basis) * (MaxRows + 10);

    /// <summary>Adds to the lower triangle of a square matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(LaneVec3<T>* corners, EnergyRule rule, T* matrix)
    {
        LaneVec3<T> e2 = corners[1] - corners[0];
        LaneVec3<T> e3 = corners[2] - corners[0];
        LaneVec3<T> edges = new(e2.Dot(e2), e2.Dot(e3), e3.Dot(e3));
        T v2 = corners[0].Dot(e2);
        T v3 = corners[0].Dot(e3);
        T volume = corners[0].Dot(e2.Cross(e3));
        T one = T.All(1);
        int rows = 0;
        fixed (double* jets = rule.Jets)
        {
            for (int index = 0; index < rule.Nodes.Length; index++)
            {
                T b2 = T.All(rule.Nodes[index].Point.Y);
                T b3 = T.All(rule.Nodes[index].Point.Z);
                T u2 = v2 + (b2 * edges.X) + (b3 * edges.Y);
                T u3 = v3 + (b2 * edges.Y) + (b3 * edges.Z);
                T inverseR2 = one / (one + (b2 * (v2 + u2)) + (b3 * (v3 + u3)));
                Node node = new() { InverseR = T.Sqrt(inverseR2), G2 = u2 * inverseR2, G3 = u3 * inverseR2 };
                node.Edges = new(edges.X * inverseR2, edges.Y * inverseR2, edges.Z * inverseR2);
                T a = one / T.Sqrt(edges.X - (u2 * node.G2));
                T c = one / (a * volume * node.InverseR);
                node.Frame = new(a, ((u2 * node.G3) - edges.Y) * a * a * c, c);
                node.RootWeight = T.Sqrt(T.All(rule.Nodes[index].Weight) * volume * node.InverseR);

                rows = AppendRows(node, jets + (index * _basis.Size * EnergyRule.JetLength), rows);
                if (rows >= MaxRows || index == rule.Nodes.Length - 1)
                {
                    AddSquares(rows, matrix);
                    rows = 0;
                }
            }
        }
    }

    /// <summary>The Hessian in an orthonormal frame, as three rows whose squares sum to its squared norm.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void HessianRows(in Node node, int degree, T scale, double* jet, T* rows, nint stride)
    {
        // An even part takes sI away again, which in these coordinates is the metric, edges − gg.
        double m = degree - 1;
        double even = 1 - (degree % 2);
        T outer = T.All((m * (m + 2)) + even);
        T inner = T.All(m + even);
        T g2 = T.All(-m) * node.G2;
        T g3 = T.All(-m) * node.G3;
        T k22 = (outer * node.G2 * node.G2) - (inner * node.Edges.X);
        T k23 = (outer * node.G2 * node.G3) - (inner * node.Edges.Y);
        T k33 = (outer * node.G3 * node.G3) - (inner * node.Edges.Z);
        T root = T.Sqrt(scale);
        T a = root * node.Frame.X;
        T b = root * node.Frame.Y;
        T c = root * node.Frame.Z;
        T twiceG2 = g2 + g2;
        T twiceG3 = g3 + g3;
        T aa = a * a;
        T mixed = a * T.All(Math.Sqrt(2));
        for (T* end = rows + Monomials.Count(degree); rows < end; rows++, jet += EnergyRule.JetLength)
        {
            T q = T.All(jet[0]);
            T q2 = T.All(jet[1]);
            T q3 = T.All(jet[2]);
            T f22 = T.MultiplyAdd(k22, q, T.MultiplyAdd(twiceG2, q2, T.All(jet[3])));
            T f23 = T.MultiplyAdd(k23, q, T.MultiplyAdd(g2, q3, T.MultiplyAdd(g3, q2, T.All(jet[4]))));
            T f33 = T.MultiplyAdd(k33, q, T.MultiplyAdd(twiceG3, q3, T.All(jet[5])));
            T second = T.MultiplyAdd(b, f22, c * f23);
            rows[0] = aa * f22;
            rows[stride] = mixed * second;
            rows[2 * stride] = T.MultiplyAdd(b, second, c * T.MultiplyAdd(b, f23, c * f33));
        }
    }

    /// <summary>The gradient in an orthonormal frame, as two rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void GradientRows(in Node node, int degree, T scale, double* jet, T* rows, nint stride)
    {
        T g2 = T.All(-degree) * node.G2;
        T g3 = T.All(-degree) * node.G3;
        T factor = scale * node.InverseR;
        T a = factor * node.Frame.X;
        T b = factor * node.Frame.Y;
        T c = factor * node.Frame.Z;
        for (T* end = rows + Monomials.Count(degree); rows < end; rows++, jet += EnergyRule.JetLength)
        {
            T q = T.All(jet[0]);
            T s2 = T.MultiplyAdd(g2, q, T.All(jet[1]));
            T s3 = T.MultiplyAdd(g3, q, T.All(jet[2]));
            rows[0] = a * s2;
            rows[stride] = T.MultiplyAdd(b, s2, c * s3);
        }
    }

    /// <summary>Each part has its own rows of energy; the tension is that of their sum. Returns the new number of rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int AppendRows(in Node node, double* jet, int rows)
    {
        PieceShape shape = _basis.Shape;
        if (shape.Parts > 1 || _stride > _basis.Size)
            new Span<T>(scratch + (rows * _stride), 10 * _stride).Clear();

        T* tension = scratch + (rows * _stride);
        rows += penalty.Tension > 0 ? 2 : 0;
        for (int degree = shape.Degree, start = 0; degree > shape.Degree - shape.Parts; start += Monomials.Count(degree--))
        {
            T scale = node.RootWeight / node.InverseR;
            for (int i = 0; i < degree; i++)
                scale *= node.InverseR;

            double* own = jet + (start * EnergyRule.JetLength);
            double bending = penalty.Smoothing * space.EnergyWeight(degree);
            if (penalty.Tension > 0)
                GradientRows(node, degree, scale * T.All(Math.Sqrt(penalty.Tension)), own, tension + start, _stride);
            if (bending == 0)
                continue;

            HessianRows(node, degree, scale * T.All(Math.Sqrt(bending)), own, scratch + (rows * _stride) + start, _stride);
            rows += 3;
            if (degree % 2 == 0)
            {
                GradientRows(
                    node, degree, scale * T.All(Math.Sqrt(2 * bending)), own, scratch + (rows * _stride) + start, _stride);
                rows += 2;
            }
        }

        return rows;
    }

    /// <summary>matrix += RᵀR, in blocks of 3 × 3 that stay in registers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddSquares(int count, T* matrix)
    {
        nint stride = _stride;
        for (nint i = 0; i < stride; i += 3)
        {
            for (nint j = 0; j <= i; j += 3)
            {
                T* top = matrix + (i * stride) + j;
                T* middle = top + stride;
                T* bottom = middle + stride;
                T m00 = top[0];
                T m01 = top[1];
                T m02 = top[2];
                T m10 = middle[0];
                T m11 = middle[1];
                T m12 = middle[2];
                T m20 = bottom[0];
                T m21 = bottom[1];
                T m22 = bottom[2];
                for (T* left = scratch + i, right = scratch + j, end = left + (count * stride); left < end; left += stride,
                    right += stride)
                {
                    T r0 = right[0];
                    T r1 = right[1];
                    T r2 = right[2];
                    T l = left[0];
                    T.AddProduct(ref m00, l, r0);
                    T.AddProduct(ref m01, l, r1);
                    T.AddProduct(ref m02, l, r2);
                    l = left[1];
                    T.AddProduct(ref m10, l, r0);
                    T.AddProduct(ref m11, l, r1);
                    T.AddProduct(ref m12, l, r2);
                    l = left[2];
                    T.AddProduct(ref m20, l, r0);
                    T.AddProduct(ref m21, l, r1);
                    T.AddProduct(ref m22, l, r2);
                }

                top[0] = m00;
                top[1] = m01;
                top[2] = m02;
                middle[0] = m10;
                middle[1] = m11;
                middle[2] = m12;
                bottom[0] = m20;
                bottom[1] = m21;
                bottom[2] = m22;
            }
        }
    }

    /// <summary>The geometry at one node.</summary>
    private struct Node
    {
        public T InverseR;

        // The derivatives of ln r along the two edges.
        public T G2;
        public T G3;

        // The edges' inner products 22, 23 and 33, over r².
        public LaneVec3<T> Edges;

        // (X, 0; Y, Z) is the inverse Cholesky factor of the inner products of the edges' tangential parts.
        public LaneVec3<T> Frame;

        // The root of r² times the node's share of the area on the sphere.
        public T RootWeight;
    }
}
