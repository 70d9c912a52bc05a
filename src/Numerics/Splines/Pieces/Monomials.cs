using static MathNet.Numerics.SpecialFunctions;

namespace Starfit.Numerics.Splines.Pieces;

/// <summary>
/// The monomials b₁ⁱ b₂ʲ b₃ᵏ of one degree. Their order depends on j and k alone, so a lower degree is a prefix of a higher.
/// </summary>
internal static class Monomials
{
    public static int Count(int degree) => (degree + 1) * (degree + 2) / 2;

    public static int Index(int j, int k) => ((j + k) * (j + k + 1) / 2) + k;

    /// <summary>(i + j + k)! / (i! j! k!), which makes a monomial a Bernstein polynomial.</summary>
    public static double Multinomial(int i, int j, int k) => Factorial(i + j + k) / (Factorial(i) * Factorial(j) * Factorial(k));

    /// <summary>xⁿ, or one of its derivatives.</summary>
    public static double Power(double x, int n, int derivative = 0)
    {
        double product = 1;
        for (int i = 0; i < Math.Max(n, derivative); i++)
            product *= i < derivative ? n - i : x;
        return product;
    }
}
