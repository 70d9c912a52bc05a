using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Splines.Quintic;

/// <summary>A quadrature rule for the penalties, with the quintic Bernstein polynomials and their derivatives at its nodes.</summary>
internal sealed class EnergyRule
{
    /// <summary>For each polynomial: its value and its derivatives 2, 3, 22, 23 and 33 along the edges from the first corner.</summary>
    public const int JetLength = 6;

    // On a flat triangle the integrands are polynomials of degree 8 at most. On the sphere they have poles, which come closer as
    // the triangle grows. Each rule serves up to the size at which it loses about nine digits; the first, six.
    private static readonly (double MaxSize, Lazy<EnergyRule> Rule)[] Rules =
    [
        (0.05, new(() => new EnergyRule(TriangleRule.DegreeEight()))),
        (0.25, new(() => new EnergyRule(TriangleRule.Product(8)))),
        (0.8, new(() => new EnergyRule(TriangleRule.Product(12)))),
        (2, new(() => new EnergyRule(TriangleRule.Product(20)))),
        (double.PositiveInfinity, new(() => new EnergyRule(TriangleRule.Product(48)))),
    ];

    private EnergyRule((Vec3 Point, double Weight)[] nodes)
    {
        Nodes = nodes;
        Jets = new double[nodes.Length * QuinticSpace.PerTriangle * JetLength];
        int at = 0;
        foreach ((Vec3 b, _) in nodes)
        {
            for (int basis = 0; basis < QuinticSpace.PerTriangle; basis++)
            {
                (int i, int j, int k) = QuinticSpace.Exponents[basis];
                double D(int x, int y, int z) => QuinticSpace.Multinomials[basis] * Power(b.X, i, x) * Power(b.Y, j, y) * Power(b.Z, k, z);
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

    public static EnergyRule Get(int index) => Rules[index].Rule.Value;

    /// <summary>The index of the cheapest rule that suits a triangle.</summary>
    public static int For(in SphericalTriangle triangle)
    {
        double size = 3 * triangle.LongestChord() / (triangle.A + triangle.B + triangle.C).Length();
        int index = 0;
        while (size > Rules[index].MaxSize)
            index++;
        return index;
    }

    /// <summary>A derivative of xⁿ.</summary>
    private static double Power(double x, int n, int derivative)
    {
        double product = 1;
        for (int i = 0; i < Math.Max(n, derivative); i++)
            product *= i < derivative ? n - i : x;
        return product;
    }
}
