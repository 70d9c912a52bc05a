using Starfit.Numerics.Solvers;

namespace Starfit.Numerics.Tests.Solvers;

public sealed class SmoothingSearchTests
{
    [Theory]
    [InlineData(3e-4)]
    [InlineData(0.02)]
    [InlineData(70)]
    public async Task It_finds_the_lowest_point_of_an_error_that_is_a_parabola_in_logarithms(double best)
    {
        var search = new SmoothingSearch(start: 1, light: 10, negligible: 0);
        double found =
            await search.RunAsync(weight => Task.FromResult((Math.Exp(0.02 * Math.Pow(Math.Log(weight / best), 2)), true)));
        Assert.Equal(1, found / best, 1e-10);
    }
}
