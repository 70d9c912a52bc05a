using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;
using static Starfit.Numerics.Tests.Kernels.PaperKernels;

namespace Starfit.Numerics.Tests.Kernels;

public sealed class SummationTests
{
    [Theory]
    [InlineData("poisson", 0.8, 0, 4)]
    [InlineData("singularity", 0.8, 0, 4)]
    [InlineData("local", 0.3, 7, 4)]
    [InlineData("gaussian", 2.5, 0, 1)]
    public void The_error_stays_under_the_bounds_of_figure_5_1(string name, double parameter, int lambda, int step)
    {
        ZonalKernel kernel = Make(name, parameter, lambda);
        Nodes sources = Points.OnSphere(1000, 1);
        Nodes targets = Points.OnSphere(1000, 2);
        double[] strengths = Points.Numbers(1000, 3);
        double[] expected = PlainSums(kernel, sources, strengths, targets);
        for (int degree = step; degree <= (step == 1 ? 32 : 256); degree += step)
        {
            // The figure's curves level off at rounding too.
            double error = Error(Sums(kernel.AtDegree(degree), sources, strengths, targets), expected, strengths);
            Assert.True(error < Math.Max(Bound(kernel, degree), 5e-15), $"degree {degree}: {error:e1}");
            Assert.InRange(error, 0, kernel.AtDegree(degree).Bound);
        }
    }

    [Fact]
    public void The_errors_of_table_5_1_are_bettered()
    {
        double[] published =
            [7.7e-14, 6.5e-14, 4.1e-14, 2.8e-14, 3.6e-14, 1.8e-14, 1.3e-14, 6.7e-15, 5.5e-15, 4e-15, 2.9e-15, 2.4e-15, 1.9e-15];
        var kernel = new PoissonKernel(0.6);
        foreach ((int row, double limit) in published.Index())
        {
            // Direct sums at up to 1,024 of the targets keep this quick.
            int count = 64 << row;
            Nodes sources = Points.OnSphere(count, 1);
            Nodes targets = Points.OnSphere(Math.Min(count, 1024), 2);
            double[] strengths = Points.Numbers(count, 3);
            double[] direct = Sums(SumRecipe.Direct(kernel), sources, strengths, targets);
            Assert.InRange(Error(Sums(kernel.AtDegree(128), sources, strengths, targets), direct, strengths), 0, limit / 10);
        }
    }

    [Theory]
    [InlineData("poisson", 0.6, 0, "direct transform")]
    [InlineData("poisson", 0.995, 0, "direct near-field transform+near-field")]
    [InlineData("singularity", 0.6, 0, "direct transform")]
    [InlineData("singularity", 0.9999, 0, "direct transform+near-field")]
    [InlineData("local", 0.3, 7, "direct near-field transform")]
    [InlineData("local", -0.7, 3, "direct near-field transform")]
    [InlineData("local", 0.99, 0, "direct near-field")]
    [InlineData("local", 0.9999, 2, "direct near-field")]
    [InlineData("gaussian", 2.5, 0, "direct near-field transform")]
    [InlineData("gaussian", 300, 0, "direct near-field transform")]
    [InlineData("gaussian", 1e7, 0, "direct near-field")]
    public void Every_recipe_meets_every_tolerance_even_for_a_lone_source(
        string name, double parameter, int lambda, string methods)
    {
        // Nothing averages out for one source, and the targets close in on it from all distances.
        ZonalKernel kernel = Make(name, parameter, lambda);
        Nodes source = new([12.3], [45.6]);
        Nodes random = Points.OnSphere(300, 2);
        var targets = new Nodes(
            [.. random[0].Select((lon, i) => 12.3 + ((lon - 12.3) * Math.Pow(0.96, i))), 12.3],
            [.. random[1].Select((lat, i) => 45.6 + ((lat - 45.6) * Math.Pow(0.96, i))), 45.6]);
        double[] expected = PlainSums(kernel, source, [1], targets);
        SortedSet<string> seen = new(StringComparer.Ordinal);
        for (double tolerance = 1e-3; tolerance > 0.9e-13 * Math.Max(1, kernel.Peak()); tolerance /= 10)
        {
            foreach (SumRecipe recipe in kernel.Recipes(tolerance).Where(recipe => (recipe.Series?.Basis.Count ?? 0) < 40_000))
            {
                double error = Error(Sums(recipe, source, [1], targets), expected, [1]) - (2e-15 * kernel.Peak());
                Assert.True(error <= recipe.Bound && recipe.Bound <= tolerance, $"{recipe}: {error:e1} at {tolerance:e0}");
                seen.Add(recipe.Method);
            }
        }

        Assert.Equal(methods, string.Join(' ', seen));
    }

    [Theory]
    [ClassData(typeof(EveryWidth))]
    public void Sums_over_pairs_match_plain_loops(int bits)
    {
        Nodes sources = Points.OnSphere(1203, 1);
        Nodes targets = Points.OnSphere(77, 2);
        double[] strengths = Points.Numbers(1203, 3);
        foreach (ZonalKernel kernel in new ZonalKernel[] { new PoissonKernel(0.98), new LocalKernel(0.5, 1),
            new GaussianKernel(900) })
        {
            double[] expected = PlainSums(kernel, sources, strengths, targets);
            foreach (SumRecipe recipe in kernel.Recipes(1e-10).Where(recipe => recipe.Pairs is not null).Take(3))
                Assert.InRange(
                    Error(Sums(recipe, sources, strengths, targets, Points.Width(bits)), expected, strengths), 0, 1e-11);
        }

        var poisson = new PoissonKernel(0.5);
        double[] series =
            Sums(SumRecipe.Direct(new LegendreKernel(poisson.Coefficients(70))), sources, strengths, targets, Points.Width(bits));
        Assert.InRange(Error(series, PlainSums(poisson, sources, strengths, targets), strengths), 0, 1e-16);
    }

    [Theory]
    [InlineData("poisson", 0.6, 0, 20, "direct")]
    [InlineData("poisson", 0.6, 0, 100_000, "transform")]
    [InlineData("poisson", 0.999, 0, 1_000_000, "transform+near-field")]
    [InlineData("local", 0.99, 1, 1_000_000, "near-field")]
    [InlineData("local", 0.3, 7, 1_000_000, "transform")]
    [InlineData("gaussian", 1e6, 0, 1_000_000, "near-field")]
    public void The_cheapest_recipe_suits_the_kernel_and_the_size(
        string name, double parameter, int lambda, int count, string method)
    {
        ZonalKernel kernel = Make(name, parameter, lambda);
        double[] shares = SumSize.Measure(kernel.Embed(Points.OnSphere(500, 1)), kernel.Embed(Points.OnSphere(500, 2)));
        var size = new SumSize(count, count, shares);
        Assert.Equal(1.0 / 32, size.ShareWithin(1.0 / 8), 0.003);
        Assert.Equal(method, SumRecipe.Cheapest(kernel.Recipes(1e-7), size, long.MaxValue).Method);
    }
}
