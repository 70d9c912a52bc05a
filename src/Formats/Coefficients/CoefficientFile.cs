using System.Globalization;
using System.Text;
using Starfit.Formats.Tables;
using Starfit.Formats.Text;
using Starfit.Numerics.Common;
using Starfit.Numerics.Harmonics;

namespace Starfit.Formats.Coefficients;

/// <summary>
/// Spherical harmonic coefficients as ICGEM's .gfc, or as rows of <c>l m C S</c>. docs/harmonics.md describes both.
/// </summary>
internal static class CoefficientFile
{
    private const int SampleRows = 2000;

    public static string[] Extensions => [".gfc", ".sh", ".csv"];

    /// <summary>Whether the first lines are those of a coefficient file, and not of a table of data.</summary>
    public static bool IsOne(InputStream stream) => Open(stream, SampleRows) is not null;

    /// <param name="stream">Either kind of file.</param>
    /// <param name="epoch">The decimal year at which to take terms that change with time.</param>
    public static CoefficientSet Read(InputStream stream, double? epoch = null)
    {
        // Here the user has called it a model, so a fault after the first rows is refused with its line.
        CoefficientLines lines = Open(stream, 5) ?? throw new InputException(
            $"{stream.Name} is not a Starfit model, a .gfc file or rows of l m C S. Make a model with 'starfit fit'.");
        if (IsGfc(lines))
            return new GfcReader(lines, epoch).Read();

        int heading = Heading(lines).Length;
        while (lines.Read())
        {
            if (heading-- > 0)
                continue;
            (int degree, int order) = lines.Indices(0);
            lines.Add(degree, order, lines.Number(2), order == 0 && lines.Fields.Length == 3 ? 0 : lines.Number(3));
        }

        return new CoefficientSet(lines.Finish());
    }

    /// <summary>Writes every number with the digits that read back as the same double.</summary>
    public static void Write(Stream stream, string extension, CoefficientSet set)
    {
        using var writer = new StreamWriter(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true) { NewLine = "\n" };
        if (extension == ".gfc")
            WriteHead(writer, set);
        else if (extension == ".csv")
            writer.WriteLine("l,m,C,S");
        for (int l = 0; l <= set.Degree; l++)
        {
            for (int m = 0; m <= l; m++)
            {
                double c = set.Coefficients[SphericalHarmonics.Index(l, m)];
                double s = m == 0 ? 0 : set.Coefficients[SphericalHarmonics.Index(l, -m)];
                writer.WriteLine(extension == ".csv"
                    ? string.Create(CultureInfo.InvariantCulture, $"{l},{m},{c},{s}")
                    : string.Create(
                        CultureInfo.InvariantCulture, $"{(extension == ".gfc" ? "gfc " : "")}{l,5} {m,5} {c,24} {s,24}"));
            }
        }
    }

    private static void WriteHead(StreamWriter writer, CoefficientSet set)
    {
        // A name is one word on one line, and must not end the head.
        string name = string.Concat(
            (set.Name ?? "").Select(letter => char.IsAsciiLetterOrDigit(letter) || "-_.".Contains(letter) ? letter : '_'));
        (string Key, object? Value)[] head =
        [
            ("product_type", "gravity_field"),
            ("modelname", name == "" ? "starfit" : name.Replace(GfcReader.EndOfHead, "_", StringComparison.OrdinalIgnoreCase)),
            ("earth_gravity_constant", set.Body?.Gm ?? 1),
            ("radius", set.Body?.Radius ?? 1),
            ("max_degree", set.Degree),
            ("errors", "no"),
            ("norm", "fully_normalized"),
            ("tide_system", set.TideSystem),
        ];
        writer.WriteLine("begin_of_head ".PadRight(66, '='));
        foreach ((string key, object? value) in head.Where(line => line.Value is not null))
            writer.WriteLine(string.Create(CultureInfo.InvariantCulture, $"{key,-24}{value}"));
        writer.WriteLine($"\n{"key",-4}{"L",5} {"M",5} {"C",24} {"S",24}");
        writer.WriteLine($"{GfcReader.EndOfHead} ".PadRight(66, '='));
    }

    /// <summary>The lines of a .gfc file, or of a table whose first rows are all terms; otherwise null.</summary>
    private static CoefficientLines? Open(InputStream stream, int sampleRows)
    {
        try
        {
            var lines = new CoefficientLines(stream);
            if (IsGfc(lines))
                return lines;
            string[][] heading = Heading(lines);
            string[][] rows = [.. lines.Preview().Skip(heading.Length).Take(sampleRows)];
            string[][] zonal = Array.FindAll(rows, row => row.Length > 3 && Number(row[1]) == 0);
            bool areTerms = rows.All(StartsAsTerm) && rows.Any(row => row.Length > 3) && zonal.All(row => Number(row[3]) == 0);
            return areTerms && heading.Count(row => NumberText.IsNumber(row[0])) <= 1 ? lines : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>What comes before the first term: a title, a header, or the line of constants that SHTOOLS writes.</summary>
    private static string[][] Heading(CoefficientLines lines) =>
        [.. lines.Preview().Take(SampleRows).TakeWhile(row => !StartsAsTerm(row))];

    /// <summary>ICGEM's grids have the same head, with a grid format in it.</summary>
    private static bool IsGfc(CoefficientLines lines) => lines.Preview()
        .Take(SampleRows)
        .TakeWhile(row => row[0] != "grid_format")
        .Any(row => row[0].StartsWith(GfcReader.EndOfHead, StringComparison.OrdinalIgnoreCase) || row[0] == "gfc");

    private static bool StartsAsTerm(string[] row) =>
        row.Length >= 3 && (Number(row[0]), Number(row[1])) is (var l, >= 0 and var m)
        && m <= l && l <= SphereBasis.MaxDegree && double.IsInteger(l) && double.IsInteger(m);

    private static double Number(string cell) => NumberText.TryParse(cell, '.', out double number) ? number : double.NaN;
}
