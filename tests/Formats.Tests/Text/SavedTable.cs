using System.Globalization;
using System.Text;
using CsCheck;

namespace Starfit.Formats.Tests.Text;

/// <summary>Saves a table of sites and heights as some program, in some country, might.</summary>
internal static class SavedTable
{
    private static readonly (Encoding Encoding, bool Marked)[] Encodings =
    [
        (Encoding.UTF8, false), (Encoding.UTF8, true), (Encoding.Unicode, true), (Encoding.Unicode, false),
        (Encoding.BigEndianUnicode, true), (Encoding.UTF32, true),
        .. new[] { 1252, 1250, 1251, 850, 10000, 932, 936 }
            .Select(page => (CodePagesEncodingProvider.Instance.GetEncoding(page), false)),
    ];

    private static readonly string[] Titles =
        ["", "Survey of 2021, leg 3", "# Höhe über NN", "Высота 12", "測量 2020 10", "% note"];

    /// <summary>Files of the rows in any encoding, separator, decimal mark, case, order, quoting and line ending.</summary>
    public static Gen<byte[]> Of((double Lon, double Lat, double Value)[] rows) =>
        from separator in Gen.OneOf(",", ", ", ";", "\t", "|", " ", "   ")
        from order in Gen.Int[3, 4].SelectMany(width => Gen.Shuffle(Enumerable.Range(0, width).ToArray()))
        from quoted in Gen.OneOf(true, false, false)
        from table in CellsOf(rows)
        from title in Gen.OneOf(Titles)
        let body = table.Select(cells => Line(order.Select(column => cells[column]), separator, quoted))
        from lines in WithEmptyLines([title, .. body], string.Concat(Enumerable.Repeat(separator, order.Length - 1)))
        from ending in Gen.OneOf("\n", "\r\n", "\r")
        from last in Gen.OneOf("", ending)
        from encoding in Gen.OneOf(Encodings)
        select Encode(string.Join(ending, lines) + last, encoding.Encoding, encoding.Marked);

    /// <summary>The one such file that a seed chooses.</summary>
    public static byte[] Write((double Lon, double Lat, double Value)[] rows, int seed) =>
        Of(rows).Generate(new PCG((uint)seed, 0x5EED_5EED_5EED_5EED), null, out _);

    /// <summary>A header and the rows, with a fourth column of text.</summary>
    private static Gen<string[][]> CellsOf((double Lon, double Lat, double Value)[] rows) =>
        from lon in Gen.OneOf("Lon", "Longitude")
        from lat in Gen.OneOf("Lat", "Latitude")
        from recase in Gen.OneOf<Func<char, char>>(letter => letter, char.ToUpperInvariant, char.ToLowerInvariant)
        from mark in Gen.Char[".,"]
        from places in Gen.OneOf("Köln", "São Paulo, SP", "Омск", "東京;港").Array[rows.Length]
        let header = new[] { lon, lat, "Height", "Place" }.Select(name => string.Concat(name.Select(recase))).ToArray()
        select rows
            .Zip(places, (row, place) => new[] { Number(row.Lon, mark), Number(row.Lat, mark), Number(row.Value, mark), place })
            .Prepend(header).ToArray();

    private static Gen<List<string>> WithEmptyLines(string[] lines, string bare) =>
        Gen.Select(Gen.Int[0, lines.Length], Gen.OneOf("", " ", bare)).Array[0, 3].Select(empties =>
        {
            List<string> all = [.. lines];
            foreach ((int place, string empty) in empties)
                all.Insert(place, empty);
            return all;
        });

    private static string Line(IEnumerable<string> cells, string separator, bool quoted) =>
        string.Join(separator, cells.Select(cell => quoted || cell.Contains(separator[0]) ? $"\"{cell}\"" : cell));

    private static string Number(double number, char mark) => number.ToString(CultureInfo.InvariantCulture).Replace('.', mark);

    private static byte[] Encode(string text, Encoding encoding, bool marked) =>
        [.. marked ? encoding.Preamble : [], .. encoding.GetBytes(text)];
}
