using Starfit.Numerics.Common;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Tests.Rotations;

public sealed class RotationKernelTests
{
    /// <summary>For the surface kernels this is Lemma 2 of Hangelbroek and Schmid.</summary>
    [Theory]
    [InlineData("surface", 2)]
    [InlineData("surface", 3)]
    [InlineData("surface", 4)]
    [InlineData("positive", 2)]
    [InlineData("positive", 3)]
    [InlineData("positive", 4)]
    [InlineData("sobolev", 2.5)]
    [InlineData("sobolev", 2.3)]
    [InlineData("vallee", 10)]
    [InlineData("vallee", 50)]
    [InlineData("spline", 12)]
    public void The_coefficients_are_the_integrals_against_the_characters(string name, double parameter)
    {
        RotationKernel kernel = Make(name, parameter);
        (double Angle, double Weight)[] rule = [.. Polynomials.GaussRule(400).Select(point =>
            (Math.PI * point.Node,
                2 * point.Weight * double.SinPi(point.Node / 2) * kernel.At(Math.Pow(double.SinPi(point.Node / 2), 2))))];

        double[] characters = kernel.Characters(3000);

        for (int l = 0; l <= 40; l++)
            Assert.Equal(
                rule.Sum(point => point.Weight * Math.Sin((l + 0.5) * point.Angle)), characters[l], 1e-12 * kernel.Peak());
        Assert.InRange(characters.Select((character, l) => l > 10 ? ((2 * l) + 1) * Math.Abs(character) : 0).Sum(), 0,
            1.000001 * kernel.Tail(10));
        Assert.Equal(name != "surface", kernel.IsPositiveDefinite());
    }

    [Theory]
    [ClassData(typeof(EveryWidth))]
    public void Sums_over_pairs_match_the_closed_forms(int bits)
    {
        Nodes sources = TransformChecks.Rotations(37, 1);
        Nodes targets = TransformChecks.Rotations(5, 2);
        double[] strengths = Points.Numbers(37, 3);
        double kappa = Math.Log(0.5) / (2 * Math.Log(Math.Cos(Math.PI / 12)));
        double peak = MathNet.Numerics.SpecialFunctions.Beta(1.5, 0.5) / MathNet.Numerics.SpecialFunctions.Beta(1.5, kappa + 0.5);
        (RotationKernel, Func<double, double>)[] cases =
        [
            (new SurfaceKernel(2), angle => Math.Sin(angle / 2)),
            (new SurfaceKernel(4), angle => Math.Pow(Math.Sin(angle / 2), 5)),
            (new ValleePoussinKernel(30), angle => peak * Math.Pow(Math.Cos(angle / 2), 2 * kappa)),
            (new SobolevKernel(3), angle =>
                Enumerable.Range(0, 2000).Sum(l => Math.Pow(1 + l, -5) * Math.Sin((l + 0.5) * angle)) / Math.Sin(angle / 2)),
        ];
        foreach ((RotationKernel kernel, Func<double, double> plain) in cases)
        {
            double[] sums = new double[targets.Count];
            PairSums.AddAll(kernel, kernel.Embed(sources), strengths, kernel.Embed(targets), sums, Points.Width(bits));

            IEnumerable<double> expected = Rotation.FromNodes(targets).Select(target =>
                Rotation.FromNodes(sources).Zip(strengths, (source, strength) => strength * plain(source.AngleTo(target))).Sum());
            Assert.InRange(Points.MaxDifference(sums, expected), 0, 1e-12 * kernel.Peak());
        }
    }

    [Theory]
    [InlineData("surface", 2)]
    [InlineData("positive", 4)]
    [InlineData("sobolev", 2.5)]
    public void A_rough_kernel_is_its_polynomial_and_its_near_part_to_every_tolerance(string name, double parameter)
    {
        var kernel = (RoughKernel)Make(name, parameter);
        foreach ((int degree, double tolerance) in new[] { (16, 1e-4), (32, 1e-8), (60, 1e-12), (144, 1e-12) })
        {
            SumRecipe recipe = kernel.Split(degree, tolerance);

            foreach (double s in Enumerable.Range(0, 1001).Select(i => Math.Pow(i / 1000.0, 2)))
            {
                double near = s < recipe.Pairs.Reach ? recipe.Pairs.Kernel.At(s) : 0;
                Assert.Equal(kernel.At(s), near + ((RadialKernel)recipe.Series.Kernel).At(s), tolerance / 2);
            }

            Assert.InRange(recipe.Bound, 0, tolerance);
        }
    }

    private static RotationKernel Make(string name, double parameter) => name switch
    {
        "surface" or "positive" => new SurfaceKernel((int)parameter, name == "positive"),
        "sobolev" => new SobolevKernel(parameter),
        "vallee" => new ValleePoussinKernel(parameter),
        _ => CharacterKernel.BSpline((int)parameter),
    };
}
