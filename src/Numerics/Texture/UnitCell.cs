using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Texture;

/// <summary>
/// How the Cartesian axes of a crystal lie in its lattice. It matters only where the cell has an oblique angle.
/// </summary>
internal enum CrystalFrame
{
    /// <summary>X along a, and Z along c*.</summary>
    XAlongA,

    /// <summary>X along a*, and Z along c.</summary>
    XAlongAStar,
}

/// <summary>The edges of a unit cell in any one unit, and its angles in degrees.</summary>
internal sealed record UnitCell(double A, double B, double C, double Alpha = 90, double Beta = 90, double Gamma = 90)
{
    /// <summary>Whether the edges are positive and the angles enclose a volume.</summary>
    public bool IsCell() => new[] { A, B, C }.All(edge => edge is > 1e-30 and < 1e30)
        && new[] { Alpha, Beta, Gamma }.All(angle => angle is > 0 and < 180)
        && Axes(CrystalFrame.XAlongA)[2].Z > 1e-3 * C;

    /// <summary>a, b and c.</summary>
    public Vec3[] Axes(CrystalFrame frame)
    {
        (double sin, double cos) = double.SinCosPi(Gamma / 180);
        double x = double.CosPi(Beta / 180);
        double y = (double.CosPi(Alpha / 180) - (x * cos)) / sin;
        Vec3[] axes = [new(A, 0, 0), new(B * cos, B * sin, 0), C * new Vec3(x, y, Math.Sqrt(1 - (x * x) - (y * y)))];
        if (frame == CrystalFrame.XAlongA)
            return axes;
        Vec3 first = axes[1].Cross(axes[2]).Normalized();
        Vec3 third = axes[2].Normalized();
        Vec3 second = third.Cross(first);
        return Array.ConvertAll(axes, axis => new Vec3(axis.Dot(first), axis.Dot(second), axis.Dot(third)));
    }

    /// <summary>The unit normal of the planes (hkl).</summary>
    public Vec3 Normal(int h, int k, int l, CrystalFrame frame)
    {
        Vec3[] axes = Axes(frame);
        return ((h * axes[1].Cross(axes[2])) + (k * axes[2].Cross(axes[0])) + (l * axes[0].Cross(axes[1]))).Normalized();
    }

    public override string ToString() => FormattableString.Invariant($"{A},{B},{C},{Alpha},{Beta},{Gamma}");
}
