using Starfit.Benchmarks.Data;

namespace Starfit.Benchmarks.Tests;

[Trait("Tier", "Full")]
public sealed class GeoidTests
{
    /// <summary>The example was sampled by another program, to 0.0001° and 1 mm.</summary>
    [Fact]
    public void The_orbit_and_the_geoid_of_the_benchmarks_are_those_of_the_example()
    {
        Assert.SkipUnless(File.Exists(Geoid.FilePath), "proj-data is not installed.");
        var geoid = new Geoid();
        List<Sample> example = Sample.Read(Path.Join(AppContext.BaseDirectory, "geoid.csv"));

        Assert.InRange(example.Zip(Sites.Orbit(example.Count, 60), (row, site) => row.Point.AngleTo(site)).Max(), 0, 2e-6);
        Assert.InRange(example.Max(row => Math.Abs(row.Value - geoid.Height(row.Point))), 0, 1e-3);
    }
}
