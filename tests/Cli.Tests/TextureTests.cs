using System.Globalization;
using System.Text.Json.Nodes;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Rotations;
using static System.FormattableString;

namespace Starfit.Cli.Tests;

/// <summary>The commands on rotations, the bisphere and textures.</summary>
public sealed class TextureTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Weighted_orientations_give_a_density_whose_values_and_pole_figures_have_their_closed_forms()
    {
        _folder.Write("grains.csv", "phi1,Phi,phi2,weight\n0,90,0,3\n90,90,0,1\n10,20,30,0\n");
        _folder.Write("at.txt", "0 90 0\n");
        _folder.Write("directions.csv", "azimuth,polar\n270,90\n0,90\n");
        var kernel = new ValleePoussinKernel(15);
        double kappa = Math.Log(0.5) / (2 * Math.Log(double.CosPi(7.5 / 180)));

        JsonNode report = Run("odf grains.csv --symmetry 6/mmm --halfwidth 15 -o m.sfit --plot m.png");
        Run("eval m.sfit --at at.txt -o values.csv");
        Run("poles m.sfit --hkl 0,0,0,1 --at directions.csv -o poles.csv");
        Run("poles m.sfit --hkl 0,0,1 --hkl 1,0,0 -o poles.png");

        Assert.Equal(0.75 * kernel.Peak() / 12, (double)report["peaks"][0]["density"], 0.01);
        Assert.Equal(0.75 * kernel.Peak() / 12, Column("values.csv")[0], 0.01);
        Assert.Equal(0.75 * (1 + kappa) / 2, Column("poles.csv")[0], 1e-4);
        Assert.Equal(0.25 * (1 + kappa) / 2, Column("poles.csv")[1], 1e-4);
        Assert.StartsWith("polar,azimuth,value", File.ReadAllText(_folder.PathOf("poles.csv")));
        Assert.All(
            ["m.png", "poles.png"], name => Assert.Equal("PNG"u8.ToArray(), File.ReadAllBytes(_folder.PathOf(name))[1..4]));
        Assert.Contains("--cell", Refusal("poles m.sfit --hkl 1,0,1 -o no.csv"));
    }

    [Fact]
    public void A_field_on_rotations_is_fitted_by_default_and_evaluated_at_quaternions()
    {
        var random = new Random(1);
        double Angle(double most) => most * random.NextDouble();
        static double Field(Rotation rotation) => Math.Exp(rotation.Apply(new Vec3(1, 0, 0)).Z);
        static string Row(double phi1, double tilt, double phi2) =>
            Invariant($"{phi1 - 90} {tilt} {phi2 + 90} {Field(Rotation.FromBunge(phi1, tilt, phi2))}\n");
        _folder.Write("data.txt", string.Concat(Enumerable.Range(0, 1500).Select(_ => Row(Angle(360), Angle(180), Angle(360)))));
        _folder.Write("at.csv", "qw,qx,qy,qz\n0.5,0.5,0.5,0.5\n0.8,0,-0.6,0\n");

        JsonNode report = Run("fit data.txt --domain rotation --euler zyz --interpolate -o m.sfit");
        Run("eval m.sfit --at at.csv -o values.csv");

        Assert.Equal("surface:m=3", (string)report["kernel"]);
        Assert.Equal(Math.Sinh(1), (double)report["mean"], 1e-3);
        Assert.Equal(1, Column("values.csv")[0], 5e-3);
        Assert.Equal(Math.Exp(0.96), Column("values.csv")[1], 5e-3);
    }

    [Fact]
    public void A_polynomial_on_the_bisphere_comes_back()
    {
        var random = new Random(1);
        double Angle(double range) => (random.NextDouble() - 0.5) * range;
        static string Row(double lon1, double lat1, double lon2, double lat2) =>
            Invariant($"{lon1},{lat1},{lon2},{lat2},{LonLat.ToPoint(lon1, lat1).Dot(LonLat.ToPoint(lon2, lat2))}\n");
        IEnumerable<string> rows = Enumerable.Range(0, 300).Select(_ => Row(Angle(360), Angle(180), Angle(360), Angle(180)));
        _folder.Write("data.csv", "lon1,lat1,lon2,lat2,f\n" + string.Concat(rows));
        _folder.Write("at.txt", "10 0 70 0\n");

        JsonNode report = Run("fit data.csv --domain bisphere --degree 2,1 --smoothing 0 -o m.sfit");
        Run("eval m.sfit --at at.txt -o values.csv");

        Assert.Equal(0.5, Column("values.csv")[0], 1e-7);
        Assert.InRange((double)report["mesh_norm"], (double)report["separation"], 90);
    }

    [Fact]
    public void Info_lists_the_phases_of_a_map()
    {
        _folder.Write("map.ang", "# MaterialName Nickel\n# Symmetry 43\n# LatticeConstants 3 3 3 90 90 90\n0.5 1.5 2.5 0 0\n");

        JsonNode report = Run("info map.ang");

        JsonNode phase = Assert.Single(report["phases"].AsArray());
        Assert.Equal(("Nickel", "m-3m"), ((string)phase["name"], (string)phase["symmetry"]));
        Assert.Empty(report["warnings"].AsArray());
    }

    [Theory]
    [InlineData("fit figure.csv -o m.sfit", "give pole figures to 'starfit odf'")]
    [InlineData("odf figure.csv --symmetry 5 -o m.sfit", "--symmetry 5: expected one of -1, 2/m")]
    [InlineData("odf figure.csv -o m.sfit", "Give --symmetry")]
    [InlineData("odf figure.csv --symmetry 6/mmm --cell 3,4,5,90,90,90 -o m.sfit", "does not have the symmetry 6/mmm")]
    [InlineData("odf figure.csv --symmetry m-3m -o m.sfit", "The figure (1 1 1) has only 1 points")]
    [InlineData("odf figure.csv grains.txt --symmetry m-3m -o m.sfit", "Give one kind")]
    [InlineData("fit grains.txt --domain rotation --plot m.png", "need data on the sphere")]
    [InlineData("fit grains.txt --domain bisphere --kernel surface:m=2 -o m.sfit", "this needs rotation")]
    [InlineData("fit grains.txt --domain rotation --degree 3000 -o m.sfit", "would take about")]
    public void Bad_input_is_refused_with_its_cause(string arguments, string message)
    {
        _folder.Write("figure.csv", "h,k,l,polar,azimuth,value\n1,1,1,0,0,5\n");
        _folder.Write("grains.txt", "10 20 30 1\n");

        Assert.Contains(message, Refusal(arguments));
        Assert.Equal(["figure.csv", "grains.txt"], _folder.Names);
    }

    [Fact]
    public void The_seven_figures_of_quartz_from_Dubna_invert()
    {
        double[] starts =
        [
            270.00, 272.50, 275.02, 277.57, 280.16, 282.81, 285.54, 288.38, 291.34, 294.47, 297.80, 301.37, 305.26, 309.57,
            314.44, 320.11, 327.05, 336.40, 360.00,
        ];
        (string Name, string Indices)[] figures =
        [
            ("(02-21)", "0,2,1"), ("(10-10)", "1,0,0"), ("(10-11)(01-11)", "1,0,1"), ("(10-12)", "1,0,2"), ("(11-20)", "1,1,0"),
            ("(11-21)", "1,1,1"), ("(11-22)", "1,1,2"),
        ];
        _folder.Write("quartz.csv", "h,k,l,polar,azimuth,value\n" + string.Concat(figures.SelectMany(figure => File
            .ReadAllText(RealFile($"dubna/Q{figure.Name}_amp.cnv")).Split((char[])null, StringSplitOptions.RemoveEmptyEntries)
            .Select((value, i) =>
                Invariant($"{figure.Indices},{5 * (i / 72)},{starts[i / 72] + (360.0 * (i % 72) / 71)},{value}\n")))));

        JsonNode report = Run("odf quartz.csv --symmetry -3m --cell 4.916,4.916,5.4054 --hkl 1,0,1:1.23+0,1,1:0.52 -o m.sfit");

        Assert.Equal(7 * 19 * 72, (int)report["rows_used"]);
        Assert.InRange(report["figures"].AsArray().Average(figure => (double)figure["misfit"]), 0, 0.4);
        Assert.Empty(report["warnings"].AsArray());
    }

    [Theory]
    [InlineData("LaboTEX.epf", "--specimen mmm", 3 * 16 * 72, "m-3m")]
    [InlineData("popla.epf", "--symmetry 4/mmm --cell 1,1,1.4", 4 * 17 * 72, "4/mmm")]
    [InlineData("juelich130", "--symmetry -1 --cell 8.18,12.88,7.1,93.4,115.9,90.8 --hkl 1,3,0", 480, "-1")]
    [InlineData("eclogite.ctf", "--phase omphacite", 215, "2/m")]
    [InlineData("ACOM.ang", "--specimen -1", 219, "m-3m")]
    [InlineData("Tongue_Quartzite_Bunge_Euler", "--symmetry -3m", 382, "-3m")]
    public void Real_files_give_a_density(string name, string options, int rows, string symmetry)
    {
        File.Copy(RealFile(name), _folder.PathOf(name));

        JsonNode report = Run($"odf {name} {options} --halfwidth 14 -o m.sfit");

        Assert.Equal((rows, symmetry), ((int)report["rows_used"], (string)report["symmetry"]));
        Assert.InRange((double)report["texture_index"], 1.1, 30);
    }

    private static string RealFile(string name)
    {
        string root = Environment.GetEnvironmentVariable("STARFIT_TEST_DATA");
        Assert.SkipWhen(string.IsNullOrEmpty(root), "STARFIT_TEST_DATA does not name the folder of real data.");
        return Path.Join(root, "texture", name);
    }

    private JsonNode Run(string arguments) => StarfitProcess.Run(_folder, arguments + " --json").Report();

    private string Refusal(string arguments)
    {
        StarfitProcess process = StarfitProcess.Run(_folder, arguments);
        Assert.Equal(2, process.Status);
        return process.Errors;
    }

    private double[] Column(string name) =>
        [.. File.ReadLines(_folder.PathOf(name)).Skip(1)
            .Select(line => double.Parse(line.Split(',')[^1], CultureInfo.InvariantCulture))];
}
