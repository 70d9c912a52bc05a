using System.Runtime.CompilerServices;

namespace Starfit.Numerics.Geometry;

/// <summary>Three unit vectors, counter-clockwise as seen from outside.</summary>
internal readonly record struct SphericalTriangle(Vec3 A, Vec3 B, Vec3 C)
{
    /// <summary>The corners, the middles of the edges and the centre, each as weights of the corners.</summary>
    public static readonly Vec3[] Landmarks =
        [new(1, 0, 0), new(0, 1, 0), new(0, 0, 1), new(1, 1, 0), new(0, 1, 1), new(1, 0, 1), new(1, 1, 1)];

    public Vec3 Combine(Vec3 weights) => (weights.X * A) + (weights.Y * B) + (weights.Z * C);

    /// <summary>
    /// Scales weights of the corners to the barycentric coordinates of the point of the sphere in their direction.
    /// </summary>
    public Vec3 OnSphere(Vec3 weights) => (1 / Combine(weights).Length()) * weights;

    /// <summary>The determinant of the corners.</summary>
    public double Volume() => A.Dot((B - A).Cross(C - A));

    public Vec3 Centre() => (A + B + C).Normalized();

    public Vec3 Circumcentre() => (B - A).Cross(C - A).Normalized();

    public double Area() => 2 * Math.Atan2(Volume(), 1 + A.Dot(B) + B.Dot(C) + C.Dot(A));

    public double ShortestChord() =>
        Math.Sqrt(Math.Min(A.DistanceSquared(B), Math.Min(B.DistanceSquared(C), C.DistanceSquared(A))));

    public double LongestChord() =>
        Math.Sqrt(Math.Max(A.DistanceSquared(B), Math.Max(B.DistanceSquared(C), C.DistanceSquared(A))));

    /// <summary>The four triangles between the midpoints of the edges: those at A, B and C, then the middle one.</summary>
    public void Split(Span<SphericalTriangle> children)
    {
        Vec3 ab = (A + B).Normalized();
        Vec3 bc = (B + C).Normalized();
        Vec3 ca = (C + A).Normalized();
        children[0] = new(A, ab, ca);
        children[1] = new(B, bc, ab);
        children[2] = new(C, ca, bc);
        children[3] = new(ab, bc, ca);
    }
}

/// <summary>
/// Solves b₁A + b₂B + b₃C = v for the spherical barycentric coordinates. It works with differences from A, so that small
/// triangles lose no digits.
/// </summary>
internal readonly struct BarycentricFrame
{
    private readonly Vec3 _origin;
    private readonly Vec3 _sum;
    private readonly Vec3 _second;
    private readonly Vec3 _third;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public BarycentricFrame(in SphericalTriangle triangle)
    {
        Vec3 u = triangle.B - triangle.A;
        Vec3 v = triangle.C - triangle.A;
        Vec3 normal = u.Cross(v);
        double inverse = 1 / triangle.A.Dot(normal);
        _origin = triangle.A;
        _sum = inverse * normal;
        _second = inverse * v.Cross(triangle.A);
        _third = inverse * triangle.A.Cross(u);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vec3 OfPoint(Vec3 point) => Solve(point - _origin, 1);

    public Vec3 OfDirection(Vec3 direction) => Solve(direction, 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vec3 Solve(Vec3 offset, double origins)
    {
        double second = offset.Dot(_second);
        double third = offset.Dot(_third);
        return new Vec3(origins + offset.Dot(_sum) - second - third, second, third);
    }
}
