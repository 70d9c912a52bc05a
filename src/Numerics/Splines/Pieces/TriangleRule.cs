using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Splines.Pieces;

/// <summary>
/// Quadrature on the flat triangle b₁ + b₂ + b₃ = 1, with weights that sum to its area in (b₂, b₃), which is ½.
/// </summary>
internal static class TriangleRule
{
    /// <summary>Dunavant's sixteen points, exact to degree 8.</summary>
    public static (Vec3 Point, double Weight)[] DegreeEight()
    {
        List<(Vec3, double)> nodes = [(new Vec3(1.0 / 3, 1.0 / 3, 1.0 / 3), 0.144315607677787 / 2)];
        void AddTurns(double a, double b, double weight)
        {
            double c = 1 - a - b;
            nodes.AddRange([(new(a, b, c), weight / 2), (new(b, c, a), weight / 2), (new(c, a, b), weight / 2)]);
        }

        AddTurns(0.459292588292723, 0.459292588292723, 0.095091634267285);
        AddTurns(0.170569307751760, 0.170569307751760, 0.103217370534718);
        AddTurns(0.050547228317031, 0.050547228317031, 0.032458497623198);
        AddTurns(0.008394777409958, 0.263112829634638, 0.027230314174435);
        AddTurns(0.263112829634638, 0.008394777409958, 0.027230314174435);
        return [.. nodes];
    }

    /// <summary>A square of Gauss points with one side collapsed: exact to degree 2·order − 2.</summary>
    public static (Vec3 Point, double Weight)[] Product(int order)
    {
        (double X, double Weight)[] line = Polynomials.GaussRule(order);
        var nodes = new List<(Vec3, double)>();
        foreach ((double u, double across) in line)
        {
            foreach ((double v, double along) in line)
                nodes.Add((new Vec3(1 - u, u * (1 - v), u * v), across * along * u));
        }

        return [.. nodes];
    }
}
