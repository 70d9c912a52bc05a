using System.Buffers.Binary;
using System.IO.Hashing;
using Starfit.Formats.Models;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Uncertainty;
using Starfit.Numerics.Texture;

namespace Starfit.Formats.Tests.Models;

/// <summary>
/// The fixtures are what users have stored: never write them again. Each spline fits 5 + exp(z) + x at 120 sites.
/// </summary>
public class ModelFileTests
{
    private static readonly byte[] Quintic = Fixture("v1-quintic-spline");

    [Theory]
    [InlineData("v1-quintic-spline", 7.3331079061399365, 5.20270420630725)]
    [InlineData("v1-bezier-spline", 7.332197461696027, 5.20011323559881)]
    public void A_stored_spline_gives_the_values_that_it_gave_when_it_was_written(string name, double north, double south)
    {
        FittedSpline fit = SplineModel.Read(ModelFile.Read(Fixture(name), name));
        Vec3[] points = [LonLat.ToPoint(10, 20), LonLat.ToPoint(-170, -80)];

        double[] values = fit.Spline.Evaluate(points);

        Assert.Equal(north, values[0], 1e-12);
        Assert.Equal(south, values[1], 1e-12);
        Assert.Equal(5 + Math.Exp(points[0].Z) + points[0].X, values[0], 0.01);
        Assert.Equal((120, 1e-4), (fit.Rows, fit.Penalty.Smoothing));
        Assert.Equal(120, fit.Footprint.Sum(mark => mark.Weight), 1e-3);
    }

    [Fact]
    public void A_stored_texture_gives_the_kernels_that_it_was_made_from()
    {
        var centre = Rotation.FromBunge(20, 50, 110);
        var kernel = new ValleePoussinKernel(60);

        OrientationDensity density = TextureModel.Read(ModelFile.Read(Fixture("v1-texture"), "model"));

        Assert.Equal(
            new TextureSymmetry("-3m", "-1", new(4.9, 4.9, 5.4, 90, 90, 120), CrystalFrame.XAlongAStar), density.Symmetry);
        double expected = density.Symmetry.Equivalents(centre).Average(each => kernel.At(1 - Math.Pow(each.W, 2)));
        Assert.Equal(expected, density.At(Rotation.ToNodes([Rotation.Identity]))[0], 1e-4);
    }

    [Fact]
    public void A_header_and_sections_of_any_length_come_back()
    {
        byte[][] sections = [[], [1], [1, 2, 3, 4, 5, 6, 7, 8], new byte[13]];

        var file = ModelFile.Read(ModelFile.Write(new() { ["name"] = "höhe <\"m\">" }, sections), "model");

        Assert.Equal("höhe <\"m\">", (string)file.Header["name"]);
        Assert.Equal(sections, file.Sections.Select(section => section.ToArray()));
    }

    [Fact]
    public void Any_changed_byte_and_any_cut_is_damage()
    {
        for (int at = 5; at < Quintic.Length; at += 7)
        {
            byte[] changed = [.. Quintic];
            changed[at] ^= 0x10;

            Assert.Contains("m.sfit is damaged", Refusal(changed));
            Assert.Contains("m.sfit is damaged", Refusal(Quintic[..at]));
        }
    }

    [Fact]
    public void A_newer_version_or_kind_and_another_file_are_told_from_damage()
    {
        byte[] newer = [.. Quintic];
        newer[8] = ModelFile.Version + 1;
        BinaryPrimitives.WriteUInt64LittleEndian(newer.AsSpan(^8), XxHash64.HashToUInt64(newer.AsSpan(..^8)));

        Assert.Contains("Use a newer Starfit", Refusal(newer));
        Assert.Contains("Use a newer Starfit", Refusal(ModelFile.Write(new() { ["kind"] = "wavelets" })));
        Assert.Contains("not a Starfit model", Refusal("lon,lat,value"u8.ToArray()));
    }

    [Fact]
    public void Sections_that_make_no_spline_are_damage()
    {
        var file = ModelFile.Read(Quintic, "model");
        foreach (int cut in (int[])[0, 1, 2, 3, 5])
        {
            byte[][] sections =
                [.. file.Sections.Select((section, index) => section[..(index == cut ? 8 : section.Length)].ToArray())];

            Assert.Contains("do not make a spline", Refusal(ModelFile.Write(file.Header, sections)));
        }
    }

    [Theory]
    [InlineData("v1-quintic-spline")]
    [InlineData("v1-bezier-spline")]
    public void Damage_under_a_sound_checksum_is_read_or_refused_but_never_crashes(string name)
    {
        int refused = 0;
        Property.Damaged(Fixture(name), [0, 1, 2, (byte)'"', 0x7F, 0xFF], 3, first: 8).Check(1500, bytes =>
        {
            BinaryPrimitives.WriteUInt64LittleEndian(bytes.AsSpan(^8), XxHash64.HashToUInt64(bytes.AsSpan(..^8)));
            try
            {
                Spline spline = SplineModel.Read(ModelFile.Read(bytes, name)).Spline;
                Assert.Equal(2, spline.Evaluate([new(0, 0, 1), new(0.6, -0.8, 0)]).Length);
            }
            catch (InputException)
            {
                refused++;
            }
        });

        Assert.InRange(refused, 50, 1499);
    }

    private static byte[] Fixture(string name) =>
        File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "Models", "Fixtures", name + ".sfit"));

    private static string Refusal(byte[] bytes) =>
        Assert.Throws<InputException>(() => SplineModel.Read(ModelFile.Read(bytes, "m.sfit"))).Message;
}
