using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;

namespace Starfit.Numerics.Geometry;

/// <summary>A vector of space; of unit length, a point of the sphere.</summary>
internal readonly record struct Vec3(double X, double Y, double Z)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 operator +(Vec3 a, Vec3 b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 operator -(Vec3 a, Vec3 b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 operator *(double s, Vec3 a) => new(s * a.X, s * a.Y, s * a.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Dot(Vec3 b) => (X * b.X) + (Y * b.Y) + (Z * b.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vec3 Cross(Vec3 b) => new((Y * b.Z) - (Z * b.Y), (Z * b.X) - (X * b.Z), (X * b.Y) - (Y * b.X));

    public double Length() => Math.Sqrt(Dot(this));

    public Vec3 Normalized() => (1 / Length()) * this;

    /// <summary>The squared length of the chord to <paramref name="b"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double DistanceSquared(Vec3 b) => (this - b).Dot(this - b);

    /// <summary>The angle to the unit vector <paramref name="b"/>, in radians.</summary>
    public double AngleTo(Vec3 b) => 2 * Math.Atan2((this - b).Length(), (this + b).Length());

    /// <summary>
    /// A right-handed orthonormal pair of tangents at this unit vector: east and north, except near the poles.
    /// Model files hold derivatives in this frame, so the rule is part of their format.
    /// </summary>
    public (Vec3 First, Vec3 Second) TangentFrame()
    {
        Vec3 first = FirstTangent().Normalized();
        return (first, Cross(first));
    }

    /// <summary>The direction of the first of the <see cref="TangentFrame"/>, not of unit length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vec3 FirstTangent() => Math.Abs(Z) < 0.9 ? new Vec3(-Y, X, 0) : new Vec3(0, -Z, Y);

    /// <summary>
    /// Turned by a fixed rotation that has no special angle. Lattices are turned so, to keep their lines off the meridians and
    /// parallels on which real data like to lie.
    /// </summary>
    public Vec3 Skewed() => new(
        ((23 * X) - (36 * Y) + (24 * Z)) / 49,
        ((36 * X) + (31 * Y) + (12 * Z)) / 49,
        ((-24 * X) + (12 * Y) + (41 * Z)) / 49);

    /// <summary>The same random-looking bits for all points of one cell of a skewed cubic lattice.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong CellHash(double side)
    {
        Vec3 scaled = (1 / side) * (Skewed() + new Vec3(1.137, 1.291, 1.419));
        return Scramble.Of(Scramble.Of(Scramble.Of((ulong)(long)scaled.X) + (ulong)(long)scaled.Y) + (ulong)(long)scaled.Z);
    }
}
