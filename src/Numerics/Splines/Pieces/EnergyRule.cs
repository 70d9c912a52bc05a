using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Splines.Pieces;

/// <summary>A quadrature rule for the penalties, with the polynomials of a basis and their derivatives at its nodes.</summary>
internal sealed class EnergyRule
{
    /// <summary>
    /// For each polynomial: its value and its derivatives 2, 3, 22, 23 and 33 along the edges from the first corner.
    /// </summary>
    public const int JetLength = 6;

    // On a flat triangle the integrands of a quintic are polynomials of degree 8 at most. On the sphere they have poles, which
    // come closer as the triangle grows. Each order serves up to the size at which it loses about nine digits; the first, six.
    private static readonly (double MaxSize, int Order)[] Rules =
        [(0.05, 5), (0.25, 8), (0.8, 12), (2, 20), (double.PositiveInfinity, 48)];

    public EnergyRule(BernsteinBasis basis, int index)
    {
        Nodes = NodesOf(index, basis.Shape.Degree);
        Jets = new double[Nodes.Length * basis.Size * JetLength];
        int at = 0;
        foreach ((Vec3 b, _) in Nodes)
        {
            for (int a = 0; a < basis.Size; a++)
            {
                (int i, int j, int k) = basis.Exponents[a];
                double D(int x, int y, int z) =>
                    basis.Multinomials[a] * Monomials.Power(b.X, i, x) * Monomials.Power(b.Y, j, y) * Monomials.Power(b.Z, k, z);
                Jets[at++] = D(0, 0, 0);
                Jets[at++] = D(0, 1, 0) - D(1, 0, 0);
                Jets[at++] = D(0, 0, 1) - D(1, 0, 0);
                Jets[at++] = D(0, 2, 0) - (2 * D(1, 1, 0)) + D(2, 0, 0);
                Jets[at++] = D(0, 1, 1) - D(1, 1, 0) - D(1, 0, 1) + D(2, 0, 0);
                Jets[at++] = D(0, 0, 2) - (2 * D(1, 0, 1)) + D(2, 0, 0);
            }
        }
    }

    public static int Count => Rules.Length;

    public (Vec3 Point, double Weight)[] Nodes { get; }

    /// <summary>By node, then by polynomial.</summary>
    public double[] Jets { get; }

    public static (Vec3 Point, double Weight)[] NodesOf(int index, int degree) =>
        index == 0 && degree <= 5
            ? TriangleRule.DegreeEight()
            : TriangleRule.Product(Rules[index].Order + Math.Max(0, degree - 5));

    /// <summary>The index of the cheapest rule that suits a triangle.</summary>
    public static int For(in SphericalTriangle triangle)
    {
        double size = 3 * triangle.LongestChord() / (triangle.A + triangle.B + triangle.C).Length();
        int index = 0;
        while (size > Rules[index].MaxSize)
            index++;
        return index;
    }
}
