using System.Globalization;
using System.Text;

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

    /// <summary>The seed chooses the encoding, separator, decimal mark, case, order, quoting and line ending.</summary>
    public static byte[] Write(IReadOnlyList<(double Lon, double Lat, double Value)> rows, int seed)
    {
        var random = new Random(seed);
        T Any<T>(params T[] choices) => choices[random.Next(choices.Length)];

        string separator = Any(",", ", ", ";", "\t", "|", " ", "   ");
        bool commas = Any(true, false);
        bool quoted = Any(0, 1, 2) == 0;
        Func<string, string> recase = Any<Func<string, string>>(
            name => name, name => name.ToUpperInvariant(), name => name.ToLowerInvariant());
        int[] order = [0, 1, 2, .. Any(true, false) ? [3] : Array.Empty<int>()];
        random.Shuffle(order);

        string Quote(string cell) => quoted || cell.Contains(separator[0]) ? $"\"{cell}\"" : cell;
        string Line(params string[] cells) => string.Join(separator, order.Select(column => Quote(cells[column])));
        string Number(double number) => number.ToString("R", CultureInfo.InvariantCulture).Replace('.', commas ? ',' : '.');

        List<string> lines =
        [
            Any(Titles),
            Line([.. new[] { Any("Lon", "Longitude"), Any("Lat", "Latitude"), "Height", "Place" }.Select(recase)]),
            .. rows.Select(row =>
                Line(Number(row.Lon), Number(row.Lat), Number(row.Value), Any("Köln", "São Paulo, SP", "Омск", "東京;港"))),
        ];
        string bare = string.Concat(Enumerable.Repeat(separator, order.Length - 1));
        for (int empty = random.Next(4); empty > 0; empty--)
            lines.Insert(random.Next(lines.Count + 1), Any("", " ", bare));

        string ending = Any("\n", "\r\n", "\r");
        (Encoding encoding, bool marked) = Any(Encodings);
        return [.. marked ? encoding.Preamble : [], .. encoding.GetBytes(string.Join(ending, lines) + Any("", ending))];
    }
}
