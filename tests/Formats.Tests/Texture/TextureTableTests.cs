using System.Text;
using Starfit.Formats.Rows;
using Starfit.Formats.Tables;
using Starfit.Formats.Texture;
using Starfit.Numerics.Common;
using Starfit.Numerics.Texture;

namespace Starfit.Formats.Tests.Texture;

public sealed class TextureTableTests
{
    private const string Ang = """
        # Phase 2
        # MaterialName  Titanium (Alpha)
        # Symmetry 62
        # LatticeConstants 2.95 2.95 4.68 90 90 120
        #
        # Phase 1
        # MaterialName  Iron
        # Symmetry 43
        # LatticeConstants 2.87 2.87 2.87 90 90 90
         3.14159265358979 1.5707963267949 0 0 0 50 0.8 2 1 0.5
         12.56637 12.56637 12.56637 1 0 10 0 0 1 180

         1 1 1 2 0 20 -1 1 1 180
        """;

    private const string Ctf = "Channel Text File\nPhases\t1\n4,913;4,913;5,504\t90;90;120\tQuartz\t7\t152\n"
        + "Phase\tX\tY\tEuler1\tEuler2\tEuler3\tMAD\n1\t0\t0\t10,5\t20\t30\t0,4\n0\t1\t0\t0\t0\t0\t0\n";

    private const string Labotex = """
        Title
        Remark
        Structure a b c alpha beta gamma
        11 2.95 2.95 4.68 90 90 120
        2 figures
        2TH A-first A-last A-step B-first B-last B-step scan H K L Figure
        40.1 0 10 10 0 240 120 0 1 0 1 1
        42.0 0 10 10 0 0 0 0 1 0 1 0
        11 12 13 24
        25 26 1 4
        """;

    /// <summary>Two measured rings and one beyond the end, whose values run together, with a background after each.</summary>
    private static readonly string Popla = string.Concat(Enumerable.Repeat(
        "A title\n(1-10) 45.0 45.0 20.0360.0 1 0 1 2 3  100    0\n"
        + string.Concat(
            Enumerable.Range(1, 3).Select(ring => $" {string.Concat(Enumerable.Range(1000 * ring, 18))}   7\n")) + "\n", 2));

    [Fact]
    public void An_edax_map_gives_its_phases_and_degrees_and_no_angles_where_it_was_not_indexed()
    {
        (List<Phase> phases, double[][] rows) = Read("map.ang", Ang);

        Assert.Equal([(2, "Titanium (Alpha)", "6/mmm", 4.68), (1, "Iron", "m-3m", 2.87)],
            phases.Select(each => (each.Number, each.Name, each.Group.Name, each.Cell.C)));
        Assert.Equal([180, 90, 0, 0, 0, 50, 0.8, 2], rows[0].Select(cell => Math.Round(cell, 9)));
        Assert.Equal([false, true, true], rows.Select(row => double.IsNaN(row[0])));
    }

    [Fact]
    public void An_oxford_map_reads_with_decimal_commas_and_in_UTF_16()
    {
        (List<Phase> phases, double[][] rows) =
            Read("MAP.CTF", [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(Ctf.ReplaceLineEndings("\r\n"))]);

        Assert.Equal(new Phase(1, "Quartz", LaueGroup.Find("-3m"), new(4.913, 4.913, 5.504, 90, 90, 120),
            CrystalFrame.XAlongAStar), Assert.Single(phases));
        Assert.Equal([1, 0, 0, 10.5, 20, 30, 0.4], rows[0]);
        Assert.True(double.IsNaN(rows[1][3]));
    }

    [Fact]
    public void A_LaboTEX_figure_has_its_background_taken_off()
    {
        (List<Phase> phases, double[][] rows) = Read("a.epf", Labotex);

        Assert.Equal("6/mmm", phases[0].Group.Name);
        Assert.Equal([10, 11, 12, 20, 21, 22], rows.Select(row => row[5]));
        Assert.Equal([1, 0, 1, 10, 240, 22], rows[5]);
    }

    [Fact]
    public void A_popLA_figure_has_its_measured_rings_alone()
    {
        (_, double[][] rows) = Read("a.epf", Popla);

        Assert.Equal(2 * 2 * 18, rows.Length);
        Assert.Equal([1, -1, 0, 45, 350, 2017], rows[35]);
    }

    [Fact]
    public void A_file_that_is_cut_short_or_garbled_is_refused_by_its_line()
    {
        string Refusal(string name, string text) => Assert.Throws<InputException>(() => Read(name, text)).Message;

        Assert.Contains("line 10: the file ends inside a pole figure", Refusal("a.epf", Labotex[..^2]));
        Assert.Contains("line 4: expected 18 intensities", Refusal("a.epf", Popla[..160]));
        Assert.Contains(
            "line 5: expected a number, and found 'x'", Refusal("a.ctf", Ctf.Replace("\t20", "\tx", StringComparison.Ordinal)));
    }

    [Fact]
    public void Seeded_damage_gives_rows_or_a_refusal()
    {
        int refused = 0;
        foreach ((string name, string text) in new[] { ("a.ang", Ang), ("a.ctf", Ctf), ("a.epf", Labotex), ("a.epf", Popla) })
        {
            Property.Damaged(Encoding.UTF8.GetBytes(text), [.. "09 \t\n-.e#;("u8], 4).Check(60, bytes =>
            {
                Exception error = Record.Exception(() => Read(name, bytes));
                Assert.True(error is null or InputException, $"{error}");
                refused += error is null ? 0 : 1;
            });
        }

        Assert.InRange(refused, 40, 220);
    }

    private static (List<Phase>, double[][]) Read(string name, string text) => Read(name, Encoding.UTF8.GetBytes(text));

    private static (List<Phase>, double[][]) Read(string name, byte[] bytes)
    {
        using var folder = new ScratchFolder();
        using var table = (TextureTable)TableFile.Open(folder.Write(name, bytes), 0, []);
        double[][] batch = [.. table.Columns.Select(_ => new double[Table.BatchRows])];
        table.Select(table.Columns);
        return (table.Phases,
            [.. Enumerable.Range(0, table.Read(batch)).Select(row => Array.ConvertAll(batch, column => column[row]))]);
    }
}
