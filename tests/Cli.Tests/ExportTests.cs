using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;
using Starfit.Numerics.Geometry;

namespace Starfit.Cli.Tests;

/// <summary>The fitted field serves as a radius: 10 on average, and 10 − √5 at its least.</summary>
public sealed class ExportTests(FittedField field) : IClassFixture<FittedField>
{
    [Fact]
    public void The_surface_is_closed_and_faces_outwards()
    {
        (Vec3[] vertices, int[][] faces) = ExportObj("--refinements 3");

        (int, int)[] edges = [.. faces.SelectMany(face => new[] { (face[0], face[1]), (face[1], face[2]), (face[2], face[0]) })];
        Assert.Equal((20 * 64, 2), (faces.Length, vertices.Length - edges.Length / 2 + faces.Length));
        Assert.Equal(edges.Length, edges.Distinct().Count());
        Assert.Equal(edges.Order(), edges.Select(edge => (edge.Item2, edge.Item1)).Order());
        Assert.All(faces, face => Assert.True(vertices[face[0]].Dot(vertices[face[1]].Cross(vertices[face[2]])) > 0));
    }

    [Theory]
    [InlineData("--refinements 3", 1)]
    [InlineData("--refinements 3 --exaggerate 2.5", 2.5)]
    public void Each_vertex_departs_from_the_mean_radius_as_the_field_does(string options, double factor) =>
        Assert.All(ExportObj(options).Vertices, vertex =>
        {
            (double lon, double lat) = LonLat.Of(vertex);
            Assert.Equal(10 + factor * (FittedField.At(lon, lat) - 10), vertex.Length(), 5e-3);
        });

    [Fact]
    public void Ply_holds_the_same_surface_as_obj()
    {
        (Vec3[] vertices, int[][] faces) = ExportObj("--refinements 1");

        JsonNode report = Run("export a.sfit --refinements 1 -o a.ply --json").Report();

        byte[] file = File.ReadAllBytes(field.Folder.PathOf("a.ply"));
        int body = file.AsSpan().IndexOf("end_header\n"u8) + "end_header\n".Length;
        string header = Encoding.ASCII.GetString(file, 0, body);
        Assert.Matches("(?s)^ply\nformat binary_little_endian 1.0\n.*element vertex 42\n.*element face 80\n", header);
        Assert.Equal((42, 80), ((int)report["vertices"], (int)report["triangles"]));
        Assert.Equal(vertices, MemoryMarshal.Cast<byte, Vec3>(file.AsSpan(body, 42 * 24)).ToArray());
        Assert.Equal(faces.SelectMany(face => face.SelectMany(BitConverter.GetBytes).Prepend((byte)3)), file[(body + 42 * 24)..]);
    }

    [Fact]
    public void A_field_that_is_no_radius_is_refused_with_the_place()
    {
        Run("fit - --interpolate -o signed.sfit --json", "0 0 5\n90 0 5\n180 0 5\n-90 0 5\n0 90 5\n0 -90 -1\n").Report();

        StarfitProcess run = Run("export signed.sfit --refinements 0 -o never.obj");

        Assert.Equal(2, run.Status);
        Assert.Matches("is -1 at lon .*, lat -90, and a radius must be positive", run.Errors);
        Assert.DoesNotContain("never.obj", field.Folder.Names);
    }

    [Theory]
    [InlineData("-o never.obj --exaggerate 5", @"at lon -\d+.*, lat -2\d.*under 4\.47")]
    [InlineData("-o never.obj --exaggerate 0", "--exaggerate 0: expected")]
    [InlineData("-o never.obj --refinements 10", "--refinements 10: expected")]
    [InlineData("-o never.stl", "must end in .* or .obj or .ply")]
    [InlineData("--json", "Give -o OUT.obj")]
    public void Bad_options_exit_2(string options, string pattern)
    {
        StarfitProcess run = Run($"export a.sfit {options}");

        Assert.Equal(2, run.Status);
        Assert.Matches(pattern, run.Errors);
        Assert.DoesNotContain("never.obj", field.Folder.Names);
    }

    private StarfitProcess Run(string arguments, string input = "") => StarfitProcess.Run(field.Folder, arguments, input);

    private (Vec3[] Vertices, int[][] Faces) ExportObj(string options)
    {
        Run($"export a.sfit {options} -o a.obj --json").Report();
        static double[] Numbers(string text) => [.. text.Split(' ').Select(n => double.Parse(n, CultureInfo.InvariantCulture))];
        ILookup<char, double[]> lines = File.ReadLines(field.Folder.PathOf("a.obj"))
            .Where(line => line[0] != '#')
            .ToLookup(line => line[0], line => Numbers(line[2..]));
        return (
            [.. lines['v'].Select(v => new Vec3(v[0], v[1], v[2]))],
            [.. lines['f'].Select(face => face.Select(number => (int)number - 1).ToArray())]);
    }
}
