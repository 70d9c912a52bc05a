using Starfit.Numerics.Geometry;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Rotations;

/// <summary>A rotation as a unit quaternion; its negative is the same rotation. Angles are degrees.</summary>
internal readonly record struct Rotation(double W, double X, double Y, double Z)
{
    public static Rotation Identity => new(1, 0, 0, 0);

    /// <summary>First b, then a.</summary>
    public static Rotation operator *(Rotation a, Rotation b) => new(
        (a.W * b.W) - (a.X * b.X) - (a.Y * b.Y) - (a.Z * b.Z),
        (a.W * b.X) + (a.X * b.W) + (a.Y * b.Z) - (a.Z * b.Y),
        (a.W * b.Y) - (a.X * b.Z) + (a.Y * b.W) + (a.Z * b.X),
        (a.W * b.Z) + (a.X * b.Y) - (a.Y * b.X) + (a.Z * b.W));

    /// <summary>Rz(φ₁)·Rx(Φ)·Rz(φ₂), which takes crystal to specimen coordinates.</summary>
    public static Rotation FromBunge(double phi1, double tilt, double phi2)
    {
        (double sin, double cos) = double.SinCosPi(tilt / 360);
        (double sinSum, double cosSum) = double.SinCosPi((phi1 + phi2) / 360);
        (double sinDifference, double cosDifference) = double.SinCosPi((phi1 - phi2) / 360);
        return new Rotation(cos * cosSum, sin * cosDifference, sin * sinDifference, cos * sinSum);
    }

    public static Rotation About(Vec3 axis, double degrees)
    {
        (double sin, double cos) = double.SinCosPi(degrees / 360);
        (double x, double y, double z) = sin * axis.Normalized();
        return new Rotation(cos, x, y, z);
    }

    public static Rotation[] FromNodes(Nodes angles) =>
        [.. Enumerable.Range(0, angles.Count).Select(i => FromBunge(angles[0][i], angles[1][i], angles[2][i]))];

    /// <summary>The Bunge angles of some rotations.</summary>
    public static Nodes ToNodes(IReadOnlyList<Rotation> rotations)
    {
        double[] phi1 = new double[rotations.Count];
        double[] tilts = new double[rotations.Count];
        double[] phi2 = new double[rotations.Count];
        for (int i = 0; i < phi1.Length; i++)
            (phi1[i], tilts[i], phi2[i]) = rotations[i].ToBunge();
        return new Nodes(phi1, tilts, phi2);
    }

    /// <summary>φ₁ and φ₂ from 0 to 360, and Φ from 0 to 180. The quaternion may have any length.</summary>
    public BungeAngles ToBunge()
    {
        double sum = double.Atan2Pi(Z, W);
        double difference = double.Atan2Pi(Y, X);
        double sin = double.Hypot(X, Y);
        double cos = double.Hypot(W, Z);

        // At Φ = 0 only φ₁ + φ₂ has a meaning, and at 180 only φ₁ − φ₂.
        if (sin == 0)
            difference = sum;
        else if (cos == 0)
            sum = difference;
        return new(WithinTurn(180 * (sum + difference)), 360 * double.Atan2Pi(sin, cos), WithinTurn(180 * (sum - difference)));
    }

    public Rotation Inverse() => new(W, -X, -Y, -Z);

    /// <summary>The cosine of half the angle to another rotation, or its negative.</summary>
    public double Dot(Rotation other) => (W * other.W) + (X * other.X) + (Y * other.Y) + (Z * other.Z);

    /// <summary>The angle of the rotation that leads to another, in radians.</summary>
    public double AngleTo(Rotation other)
    {
        Rotation between = Inverse() * other;
        return 2 * Math.Atan2(new Vec3(between.X, between.Y, between.Z).Length(), Math.Abs(between.W));
    }

    public Vec3 Apply(Vec3 vector)
    {
        Vec3 axis = new(X, Y, Z);
        Vec3 twice = 2 * axis.Cross(vector);
        return vector + (W * twice) + axis.Cross(twice);
    }

    private static double WithinTurn(double degrees) => degrees - (360 * Math.Floor(degrees / 360));
}

/// <summary>The Euler angles φ₁, Φ and φ₂ in Bunge's convention, in degrees.</summary>
internal readonly record struct BungeAngles(double Phi1, double Tilt, double Phi2);
