namespace Starfit.Numerics.Splines.Pieces;

/// <summary>
/// The polynomial on one triangle, as a sum of homogeneous parts of falling, consecutive degrees. Its terms are the
/// <see cref="Monomials"/> of each part in turn.
/// </summary>
internal readonly record struct PieceShape(int Degree, int Parts)
{
    public int Length() => Start(Degree - Parts);

    /// <summary>The shape of a product of two such polynomials.</summary>
    public PieceShape Squared() => new(2 * Degree, (2 * Parts) - 1);

    public PieceShape Differentiated() => new(Degree - 1, Math.Min(Parts, Degree));

    /// <summary>The first term of the part of a degree.</summary>
    public int Start(int degree)
    {
        int start = 0;
        for (int higher = Degree; higher > degree; higher--)
            start += Monomials.Count(higher);
        return start;
    }

    public int Index(int i, int j, int k) => Start(i + j + k) + Monomials.Index(j, k);

    public MultiIndex[] Exponents()
    {
        var exponents = new List<MultiIndex>();
        for (int degree = Degree; degree > Degree - Parts; degree--)
        {
            for (int n = 0; n <= degree; n++)
            {
                for (int k = 0; k <= n; k++)
                    exponents.Add(new(degree - n, n - k, k));
            }
        }

        return [.. exponents];
    }
}

/// <summary>The exponents of the three barycentric coordinates in one term.</summary>
internal readonly record struct MultiIndex(int I, int J, int K);
