using CsCheck;
using Starfit.Numerics.Common;

namespace Starfit.Numerics.Tests.Common;

public sealed class PolynomialsTests
{
    /// <summary>MathNet has tables for some sizes, and iterates for the others.</summary>
    [Fact]
    public void A_Gauss_rule_is_exact_to_rounding_at_any_size() =>
        Gen.OneOf(Gen.Int[1, 64], Gen.Int[65, 1100]).Check(30, count =>
        {
            (double Node, double Weight)[] rule = Polynomials.GaussRule(count);
            Assert.Equal(rule.OrderByDescending(point => point.Node), rule);
            for (int power = 0; power < Math.Min(2 * count, 40); power++)
                Assert.Equal(1, (power + 1) * rule.Sum(point => point.Weight * Math.Pow(point.Node, power)), 2e-14);
        });
}
