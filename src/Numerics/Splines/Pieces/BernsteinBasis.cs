using System.Collections.Concurrent;
using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Splines.Pieces;

/// <summary>
/// The Bernstein polynomials of a <see cref="PieceShape"/> in some order, with the tables that kernels need of them.
/// </summary>
internal sealed class BernsteinBasis
{
    private static readonly ConcurrentDictionary<PieceShape, BernsteinBasis> InMonomialOrder = new();

    private readonly EnergyRule?[] _rules = new EnergyRule[EnergyRule.Count];
    private (int, double)[]? _products;

    /// <param name="shape">The shape.</param>
    /// <param name="exponents">Those of the shape, in any order within each part.</param>
    public BernsteinBasis(PieceShape shape, MultiIndex[] exponents)
    {
        Shape = shape;
        Exponents = exponents;
        Multinomials = new double[Size];
        MonomialOf = new int[Size];
        for (int a = 0; a < Size; a++)
        {
            (int i, int j, int k) = exponents[a];
            Multinomials[a] = Monomials.Multinomial(i, j, k);
            MonomialOf[a] = shape.Index(i, j, k);
        }
    }

    public PieceShape Shape { get; }

    public MultiIndex[] Exponents { get; }

    public int Size => Exponents.Length;

    /// <summary>The entries of the lower triangle of a matrix in this basis.</summary>
    public int PackedSize => Size * (Size + 1) / 2;

    /// <summary>Each polynomial is this factor times the term of the shape in <see cref="MonomialOf"/>.</summary>
    public double[] Multinomials { get; }

    public int[] MonomialOf { get; }

    /// <summary>
    /// For each pair, as a packed lower triangle: their product is this factor times one term of the squared shape.
    /// </summary>
    public (int Term, double Factor)[] Products => _products ??= Multiply();

    public static BernsteinBasis Of(PieceShape shape) => InMonomialOrder.GetOrAdd(shape, key => new(key, key.Exponents()));

    public EnergyRule Rule(int index) => _rules[index] ??= new EnergyRule(this, index);

    /// <summary>One polynomial at barycentric coordinates.</summary>
    public double ValueAt(int index, Vec3 b)
    {
        (int i, int j, int k) = Exponents[index];
        return Multinomials[index] * Monomials.Power(b.X, i) * Monomials.Power(b.Y, j) * Monomials.Power(b.Z, k);
    }

    private (int, double)[] Multiply()
    {
        var products = new (int, double)[PackedSize];
        for (int a = 0, at = 0; a < Size; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                MultiIndex x = Exponents[a];
                MultiIndex y = Exponents[b];
                products[at++] = (Shape.Squared().Index(x.I + y.I, x.J + y.J, x.K + y.K), Multinomials[a] * Multinomials[b]);
            }
        }

        return products;
    }
}
