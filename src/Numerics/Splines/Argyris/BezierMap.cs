using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Splines.Argyris;

/// <summary>
/// The sparse linear map from the unknowns of a triangle to its Bézier coefficients, for one triangle in each lane.
/// Both are ordered as <see cref="ArgyrisSpace"/> says.
/// </summary>
internal readonly unsafe struct BezierMap<T>(T* storage)
    where T : unmanaged, ILanes<T>
{
    /// <summary>How many vectors of storage a map needs.</summary>
    public const int StorageLength = (3 * PerCorner) + (3 * PerEdge) + 30;

    private const int PerCorner = 24;
    private const int PerEdge = 11;

    /// <summary>The three corners of the triangles last set.</summary>
    public LaneVec3<T>* Corners => (LaneVec3<T>*)(storage + (3 * PerCorner) + (3 * PerEdge));

    // For each edge: the six coefficients along it, then the four outer ones of the row behind it.
    private static ReadOnlySpan<byte> EdgeNeighbours =>
    [
        0, 1, 3, 11, 8, 6, 2, 4, 10, 7,
        6, 7, 9, 17, 14, 12, 8, 10, 16, 13,
        12, 13, 15, 5, 2, 0, 14, 16, 4, 1,
    ];

    /// <summary>Puts one triangle in each lane; the last is repeated where there are too few.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(SphericalTriangulation mesh, ReadOnlySpan<int> triangles)
    {
        LaneVec3<T>* corners = Corners;
        LaneVec3<T>* frames = corners + 3;
        T* signs = (T*)(frames + 6);
        for (int lane = 0; lane < T.Count; lane++)
        {
            ReadOnlySpan<int> vertices = mesh.Corners.AsSpan(3 * triangles[Math.Min(lane, triangles.Length - 1)], 3);
            for (int i = 0; i < 3; i++)
            {
                Vec3 corner = mesh.Vertices[vertices[i]];
                Vec3 first = corner.FirstTangent();
                corners[i].Set(lane, corner.X, corner.Y, corner.Z);
                frames[2 * i].Set(lane, first.X, first.Y, first.Z);
                Lane.At(ref signs[i], lane) = 1 | ((vertices[i == 2 ? 0 : i + 1] - vertices[i]) >> 31);
            }
        }

        for (int i = 0; i < 3; i++)
        {
            LaneVec3<T> first = frames[2 * i];
            T scale = T.All(1) / T.Sqrt(first.Dot(first));
            frames[2 * i] = new(scale * first.X, scale * first.Y, scale * first.Z);
            frames[(2 * i) + 1] = corners[i].Cross(frames[2 * i]);
        }

        for (int i = 0; i < 3; i++)
        {
            SetCorner(storage + (i * PerCorner), corners[i], corners[(i + 1) % 3], corners[(i + 2) % 3], frames + (2 * i));
            SetEdge(storage + (3 * PerCorner) + (i * PerEdge), corners[i], corners[(i + 1) % 3], corners[(i + 2) % 3], signs[i]);
        }
    }

    /// <summary>Turns 21 unknowns into Bézier coefficients, in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(T* x)
    {
        T* w = storage;
        for (T* y = x; y < x + 18; y += 6, w += PerCorner)
        {
            T s = y[0];
            T s1 = y[1];
            T s2 = y[2];
            T s11 = y[3];
            T s12 = y[4];
            T s22 = y[5];
            y[1] = Combine(w, 1, s, s1, s2);
            y[2] = Combine(w + 3, 1, s, s1, s2);
            for (int row = 0; row < 3; row++)
                y[3 + row] = Combine(w + 6 + (6 * row), 1, s, s1, s2) + Combine(w + 9 + (6 * row), 1, s11, s12, s22);
        }

        for (int edge = 0; edge < 3; edge++, w += PerEdge)
        {
            T sum = w[10] * x[18 + edge];
            for (int i = 0; i < 10; i++)
                sum = T.MultiplyAdd(w[i], x[EdgeNeighbours[(10 * edge) + i]], sum);
            x[18 + edge] = sum;
        }
    }

    /// <summary>
    /// The transpose of <see cref="Apply"/>, on 21 vectors that lie <paramref name="stride"/> apart. Those of the corners before
    /// <paramref name="firstCorner"/> are left as they are.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ApplyTransposed(T* x, nint stride, nint firstCorner = 0)
    {
        T* edges = storage + (3 * PerCorner);
        T* inner = x + (18 * stride);
        for (nint corner = firstCorner; corner < 3; corner++)
        {
            // A corner's coefficients are among the neighbours of the edge that leaves it and of the one that arrives.
            nint before = corner == 0 ? 2 : corner - 1;
            T* y = x + (6 * corner * stride);
            T* w = storage + (corner * PerCorner);
            T* leaving = edges + (corner * PerEdge);
            T* arriving = edges + (before * PerEdge);
            T a = inner[corner * stride];
            T b = inner[before * stride];
            T c0 = T.MultiplyAdd(leaving[0], a, T.MultiplyAdd(arriving[5], b, y[0]));
            T c1 = T.MultiplyAdd(leaving[1], a, T.MultiplyAdd(arriving[9], b, y[stride]));
            T c2 = T.MultiplyAdd(leaving[6], a, T.MultiplyAdd(arriving[4], b, y[2 * stride]));
            T c3 = T.MultiplyAdd(leaving[2], a, y[3 * stride]);
            T c5 = T.MultiplyAdd(arriving[3], b, y[5 * stride]);
            T c4 = T.MultiplyAdd(leaving[7], a, T.MultiplyAdd(arriving[8], b, y[4 * stride]));
            y[0] = T.MultiplyAdd(w[0], c1, T.MultiplyAdd(w[3], c2, c0)) + Combine(w + 6, 6, c3, c4, c5);
            y[stride] = T.MultiplyAdd(w[1], c1, w[4] * c2) + Combine(w + 7, 6, c3, c4, c5);
            y[2 * stride] = T.MultiplyAdd(w[2], c1, w[5] * c2) + Combine(w + 8, 6, c3, c4, c5);
            y[3 * stride] = Combine(w + 9, 6, c3, c4, c5);
            y[4 * stride] = Combine(w + 10, 6, c3, c4, c5);
            y[5 * stride] = Combine(w + 11, 6, c3, c4, c5);
        }

        for (nint edge = 0; edge < 3; edge++)
            inner[edge * stride] *= edges[(edge * PerEdge) + 10];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Combine(T* w, int step, T a, T b, T c) => T.MultiplyAdd(w[0], a, T.MultiplyAdd(w[step], b, w[2 * step] * c));

    /// <summary>With a neighbour written as u = αv + t, c(v⁴u) = αs + D_t s / 5.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SetCorner(T* w, in LaneVec3<T> v, in LaneVec3<T> next, in LaneVec3<T> previous, LaneVec3<T>* frame)
    {
        LaneVec3<T> toNext = next - v;
        LaneVec3<T> toPrevious = previous - v;
        LaneVec3<T> a = new(T.All(1) + toNext.Dot(v), toNext.Dot(frame[0]), toNext.Dot(frame[1]));
        LaneVec3<T> b = new(T.All(1) + toPrevious.Dot(v), toPrevious.Dot(frame[0]), toPrevious.Dot(frame[1]));
        T fifth = T.All(0.2);
        w[0] = a.X;
        w[1] = a.Y * fifth;
        w[2] = a.Z * fifth;
        w[3] = b.X;
        w[4] = b.Y * fifth;
        w[5] = b.Z * fifth;
        SetSecondRing(w + 6, a, a);
        SetSecondRing(w + 12, a, b);
        SetSecondRing(w + 18, b, b);
    }

    /// <summary>c(v³uu′) = αα′s + (α D_t′ s + α′ D_t s)/5 + (H(t, t′) + 5 s t·t′)/20, where H is the covariant Hessian.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SetSecondRing(T* w, in LaneVec3<T> a, in LaneVec3<T> b)
    {
        w[0] = (a.X * b.X) + (((a.Y * b.Y) + (a.Z * b.Z)) * T.All(0.25));
        w[1] = ((a.X * b.Y) + (b.X * a.Y)) * T.All(0.2);
        w[2] = ((a.X * b.Z) + (b.X * a.Z)) * T.All(0.2);
        w[3] = a.Y * b.Y * T.All(0.05);
        w[4] = ((a.Y * b.Z) + (a.Z * b.Y)) * T.All(0.05);
        w[5] = a.Z * b.Z * T.All(0.05);
    }

    /// <summary>
    /// Solves the derivative at the midpoint of the edge for the one inner coefficient in it. The opposite corner is
    /// a·from + b·to + c·n, with n the unit normal of the edge.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SetEdge(T* w, in LaneVec3<T> from, in LaneVec3<T> to, in LaneVec3<T> opposite, T sign)
    {
        LaneVec3<T> along = to - from;
        LaneVec3<T> normal = from.Cross(along);
        LaneVec3<T> across = opposite - from;
        T squared = normal.Dot(normal);
        T sixth = T.All(1.0 / 6) / squared;
        T four = T.All(4);
        T six = T.All(6);
        T a = (opposite - to).Cross(to).Dot(normal) * sixth;
        T b = from.Cross(across).Dot(normal) * sixth;
        w[0] = a;
        w[1] = (four * a) + b;
        w[2] = (six * a) + (four * b);
        w[3] = (four * a) + (six * b);
        w[4] = a + (four * b);
        w[5] = b;
        w[6] = w[9] = T.All(-1.0 / 6);
        w[7] = w[8] = T.All(-4.0 / 6);
        T sumSquared = four - along.Dot(along);
        w[10] = sign * across.Dot(normal) * sumSquared * sumSquared / (T.All(30) * T.Sqrt(squared));
    }
}
