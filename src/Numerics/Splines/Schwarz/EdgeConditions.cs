using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Pieces;

namespace Starfit.Numerics.Splines.Schwarz;

/// <summary>
/// The conditions under which two pieces join with continuous derivatives up to some order (Baramidze, 2.33). Each sets one
/// coefficient of the far triangle from a few of the near one.
/// </summary>
internal static class EdgeConditions
{
    /// <summary>The most coefficients of the near triangle in one condition.</summary>
    public const int MaxTerms = (FullSpace.MaxSmoothness + 1) * (FullSpace.MaxSmoothness + 2) / 2;

    /// <summary>The number of conditions on one edge.</summary>
    public static int Count(PieceShape shape, int smoothness) => shape.Exponents().Count(e => e.I <= smoothness);

    /// <summary>Appends the conditions across a half-edge, each scaled to unit length.</summary>
    /// <param name="mesh">The mesh.</param>
    /// <param name="half">The half-edge, in the near triangle.</param>
    /// <param name="basis">The pieces' basis, in the order of their terms.</param>
    /// <param name="smoothness">The highest order.</param>
    /// <param name="farStart">The first unknown of the far triangle.</param>
    /// <param name="conditions">The list to append to.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Append(
        SphericalTriangulation mesh, int half, BernsteinBasis basis, int smoothness, int farStart, List<Condition> conditions)
    {
        int twin = mesh.Twins[half];
        Vec3 tail = mesh.Vertices[mesh.Corners[half]];
        Vec3 head = mesh.Vertices[mesh.Head(half)];
        Vec3 near = mesh.Vertices[mesh.Corners[SphericalTriangulation.Previous(half)]];
        Vec3 far = mesh.Vertices[mesh.Corners[SphericalTriangulation.Previous(twin)]];
        Vec3 b = new BarycentricFrame(new SphericalTriangle(tail, head, near)).OfPoint(far);
        foreach ((int order, int j, int k) in basis.Exponents)
        {
            if (order > smoothness)
                continue;

            var condition = new Condition { Far = farStart + Index(basis.Shape, twin, k, j, order), FarWeight = -1 };
            double squares = 1;
            var blend = BernsteinBasis.Of(new PieceShape(order, 1));
            foreach ((int toTail, int toHead, int toNear) in blend.Exponents)
            {
                double weight = blend.ValueAt(condition.Count, b);
                condition.Near[condition.Count++] = (Index(basis.Shape, half, j + toTail, k + toHead, toNear), weight);
                squares += weight * weight;
            }

            condition.FarWeight /= Math.Sqrt(squares);
            for (int term = 0; term < condition.Count; term++)
                condition.Near[term].Weight /= Math.Sqrt(squares);
            conditions.Add(condition);
        }
    }

    /// <summary>The condition that the parts of a piece add up to a value at a corner.</summary>
    public static Condition Pin(PieceShape shape, int corner, double value)
    {
        var condition = new Condition { Far = -1, Target = value };
        for (int degree = shape.Degree; degree > shape.Degree - shape.Parts; degree--)
            condition.Near[condition.Count++] = (Index(shape, corner, degree, 0, 0), 1);
        return condition;
    }

    /// <summary>The term with the given exponents at a half-edge's tail, its head and the third corner.</summary>
    private static int Index(PieceShape shape, int half, int tail, int head, int third) => (half % 3) switch
    {
        0 => shape.Index(tail, head, third),
        1 => shape.Index(third, tail, head),
        _ => shape.Index(head, third, tail),
    };
}

/// <summary>
/// Σ Near + FarWeight · (the unknown Far) = Target, where Near counts coefficients within the condition's own triangle.
/// </summary>
internal struct Condition
{
    public NearTerms Near;
    public int Count;

    /// <summary>−1 where there is none.</summary>
    public int Far;
    public double FarWeight;
    public double Target;

    /// <summary>ρ, the weight of the condition's square in the matrix.</summary>
    public double Stiffness;

    [InlineArray(EdgeConditions.MaxTerms)]
    public struct NearTerms
    {
        private (int Index, double Weight) _first;
    }
}
