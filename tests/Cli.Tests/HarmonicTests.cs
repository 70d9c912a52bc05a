using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Starfit.Formats.Coefficients;
using Starfit.Formats.Tables;
using static System.FormattableString;

namespace Starfit.Cli.Tests;

/// <summary>Sums, harmonic fits and coefficient files, through the real executable.</summary>
public sealed class HarmonicTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Sum_takes_a_named_kernel_or_its_coefficients()
    {
        _folder.Write("sources.csv", "lat,lon,mass,flag\n90,0,2,0\n0,0,-1,0\n5,5,100,1\n");
        _folder.Write("targets.txt", "0 90\n180 0\n");
        _folder.Write("k.txt", string.Join('\n', Enumerable.Range(0, 60).Select(k => Invariant($"{Math.Pow(0.5, k)}"))));
        static double Poisson(double x) => 0.75 / (4 * Math.PI * Math.Pow(1.25 - x, 1.5));
        foreach (string way in new[] { "poisson:h=0.5", "poisson:h=0.5 --degree 50", "legendre:k.txt --direct" })
        {
            JsonNode report = Run($"sum sources.csv --value mass --where flag==0 --at targets.txt --kernel {way} -o out.csv");
            Assert.Equal(
                [(2 * Poisson(1)) - Poisson(0), (2 * Poisson(0)) - Poisson(-1)], Column("out.csv", "value"), Within(1e-12));
            Assert.InRange((double)report["spot_check_error"], 0, (double)report["error_bound"] + 1e-15);
        }
    }

    [Fact]
    public void A_harmonic_fit_is_exported_described_and_continued()
    {
        WriteField();
        Assert.Equal(
            "converged", (string)Run("fit data.csv --method harmonic --degree 4 --area-weights -o h.sfit")["stop_reason"]);
        Assert.Equal([100, 5.0 / 3, 0, 0, 0], Run("info h.sfit")["power"].AsArray().Select(power => (double)power), Within(1e-6));

        Run("export h.sfit --degree 1 -o h.gfc");
        _folder.Write("at.csv", "lon,lat,radius\n90,0,0.5\n90,0,2\n0,90,0\n");
        Run("eval h.gfc --at at.csv --gradient -o out.csv");
        Assert.Equal([10 + (2 * 0.5), (10 / 2.0) + (2 / 4.0), 10], Column("out.csv", "value"), Within(1e-7));
        Assert.Equal([0.5, 0.25, 0], Column("out.csv", "north"), Within(1e-7));
        Assert.Equal([0.5, 2, 0], Column("out.csv", "radius"));
    }

    [Fact]
    public void A_spline_becomes_coefficients_and_is_continued_through_them()
    {
        WriteField();
        Run($"fit data.csv {FittedField.Settings} -o s.sfit");
        Assert.InRange((double)Run("export s.sfit --degree 2 -o s.sh")["omitted_rms"], 0, 1e-3);
        Assert.Equal([10, 2 / Math.Sqrt(3), 1 / Math.Sqrt(3), 0, 0, 0, 0, 0, 0], Coefficients("s.sh"), Within(1e-4));
        Run("grid s.sfit --radius 2 -I 90 -o g.csv");
        Assert.Equal(5.5, Column("g.csv", "value").Max(), 1e-4);
    }

    [Theory]
    [InlineData("sum no.csv --at no.csv --kernel poisson:h=0.6 --degree 100000 -o a.csv", @"about \S+G of memory and \d+ hours")]
    [InlineData(
        "sum no.csv --at no.csv --kernel poisson:h=0.6 --tolerance 1e-20 -o a.csv", @"least is 1.7e-16, by direct .* \d+ s")]
    [InlineData("sum no.csv --at no.csv --kernel poisson:h=1 -o a.csv", "h must be between 0 and 1")]
    [InlineData("sum no.csv --at no.csv --kernel local:h=0.3 -o a.csv", "the form local:h=0.3,lambda=7")]
    [InlineData("sum no.csv --at no.csv --kernel poisson:h=0.6 --direct --degree 3 -o a.csv", "Give one of them")]
    [InlineData("fit no.csv --method harmonic --degree 3000 --memory 1G -o a.sfit", @"about \S+G of memory .* allows 1G")]
    [InlineData("fit no.csv --method harmonic --tension 1 -o a.sfit", "--tension does not go with --method harmonic")]
    [InlineData("fit no.csv --method kernel -o a.sfit", "needs --kernel")]
    [InlineData("grid p.sh --radius 6778 -o a.nc", "as a multiple of the radius")]
    [InlineData("grid g.gfc --radius 6778 -o a.nc", "Give metres")]
    public void What_cannot_be_done_is_refused_before_any_data_are_read(string arguments, string pattern)
    {
        _folder.Write("g.gfc", "earth_gravity_constant 4e14\nradius 6e6\nend_of_head\ngfc 0 0 1 0\n");
        _folder.Write("p.sh", "0 0 1 0\n");
        StarfitProcess run = StarfitProcess.Run(_folder, arguments);
        Assert.Equal(2, run.Status);
        Assert.Matches(pattern, run.Errors);
    }

    [Fact]
    public void JGM3_gives_the_potential_that_GFZ_publishes()
    {
        string model = File.ReadAllText(Published("reference/JGM3.gfc"));
        _folder.Write("gfz.txt", string.Join('\n', File.ReadAllLines(Published("reference/JGM3.gdf"))[^703..]));
        double[] published = [.. File.ReadLines(_folder.PathOf("gfz.txt")).Select(line => Number(line.Split(' ')[^1]))];

        // GFZ's grid differs in C₂₀ alone, probably by its tide system.
        foreach ((double shift, double within) in new[] { (0, 0.6), (4.17e-9, 1e-6) })
        {
            _folder.Write("m.gfc", model.Replace("-0.484169548456e-03", Invariant($"{-0.484169548456e-03 + shift}")));
            Run("eval m.gfc --at gfz.txt --ellipsoid -o out.csv");
            Assert.Equal(published, Column("out.csv", "value"), Within(within));
        }
    }

    [Fact]
    public void EGM2008_comes_back_from_200000_points_of_a_polar_orbit()
    {
        File.WriteAllLines(
            _folder.PathOf("egm.sh"),
            File.ReadLines(Published("models/EGM2008_90.gfc")).Where(IsTerm).Skip(4).Select(row => row[3..]));
        _folder.Write("orbit.f64", MemoryMarshal.AsBytes<double>([.. Enumerable.Range(0, 200_000).SelectMany(Orbit)]).ToArray());
        Run("eval egm.sh --at orbit.f64 --columns lon=1,lat=2 -o samples.f64");
        Run("fit samples.f64 --method harmonic --degree 90 -o egm.sfit");
        Run("export egm.sfit -o back.gfc");

        double[] truth = Coefficients("egm.sh");
        Assert.Equal(new double[9], truth[..9]);
        Assert.Equal(truth, Coefficients("back.gfc"), Within(1e-7 * truth.Max(Math.Abs)));

        static bool IsTerm(string line) => line.StartsWith("gfc", StringComparison.Ordinal);

        // A point every 30 s, at an inclination of 89°.
        static double[] Orbit(int step)
        {
            ((double sin, double cos), (double up, double along)) =
                (double.SinCosPi(step * 60.0 / 5543), double.SinCosPi(89.0 / 180));
            return [((180 * double.Atan2Pi(sin * along, cos)) - (360 * 30.0 * step / 86164.1)) % 360,
                180 * double.AsinPi(sin * up)];
        }
    }

    private static string Published(string name)
    {
        string root = Environment.GetEnvironmentVariable("STARFIT_TEST_DATA");
        Assert.SkipWhen(string.IsNullOrEmpty(root), "STARFIT_TEST_DATA does not name the folder of real data.");
        return Path.Join(root, name);
    }

    private static Func<double, double, bool> Within(double tolerance) => (a, b) => Math.Abs(a - b) <= tolerance;

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private JsonNode Run(string arguments) => StarfitProcess.Run(_folder, $"{arguments} --json").Report();

    private void WriteField() => _folder.Write("data.csv", string.Concat(FittedField.Sites(1500, -180, 360, -90, 180)
        .Select(site => Invariant($"{site.Lon},{site.Lat},{FittedField.At(site.Lon, site.Lat)}\n"))));

    private double[] Column(string file, string name)
    {
        string[][] rows = [.. File.ReadLines(_folder.PathOf(file)).Select(line => line.Split(','))];
        return [.. rows.Skip(1).Select(row => Number(row[Array.IndexOf(rows[0], name)]))];
    }

    private double[] Coefficients(string file)
    {
        using InputStream stream = InputStream.Open(_folder.PathOf(file));
        return CoefficientFile.Read(stream).Coefficients;
    }
}
