using Starfit.Numerics.Geometry;

namespace Starfit.Benchmarks.Data;

/// <summary>Fields with a closed form.</summary>
internal static class Fields
{
    /// <summary>The test function of Baramidze's chapter 6.</summary>
    public static double Smooth(Vec3 p) => 1 + 0.3 * Math.Pow(p.X, 8) + Math.Exp(0.2 * Math.Pow(p.Y, 3));
}
