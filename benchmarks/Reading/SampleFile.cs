using System.IO.Compression;
using System.Text;
using Starfit.Formats.Output;

namespace Starfit.Benchmarks.Reading;

/// <summary>One way to save random sites and values. The target holds for plain text: UTF-8 that is not compressed.</summary>
internal sealed record SampleFile(string Title, bool IsPlainText, Action<Stream, IEnumerable<SampleFile.Row>> Save)
{
    private const string Header = "lon,lat,value";

    public static SampleFile[] All { get; } =
    [
        new("CSV, 6 decimals", true, Text(Header, Csv)),
        new("CSV, 17 digits", true, Text(Header, row => $"{row.Lon},{row.Lat},{row.Value}")),
        new("Blanks, in fixed columns with exponents", true, Text("", row => $"{row.Lon,12:F5}{row.Lat,12:F5}{row.Value,16:E7}")),
        new("Semicolons and decimal commas", true, Text("lon;lat;value", row => Csv(row).Replace(',', ';').Replace('.', ','))),
        new("CSV with a time, quoted text and 10% NaN", true, Text(
            "time,place," + Header,
            row => $"2022-01-01T06:07:08Z,\"Reef, north\",{Csv(row.Value > 0.4 ? row with { Value = double.NaN } : row)}")),
        new("CSV in UTF-16", false, Text(Header, Csv, Encoding.Unicode)),
        new("CSV, gzipped", false, (stream, rows) =>
            Text(Header, Csv)(new GZipStream(stream, CompressionLevel.Fastest), rows)),
        new("Parquet, not compressed", false, SaveParquet),
    ];

    public string Write(string path, int rows)
    {
        var random = new Random(rows);
        double Next(double width) => width * (random.NextDouble() - 0.5);
        using FileStream stream = File.Create(path, 1 << 16);
        Save(stream, Enumerable.Range(0, rows).Select(_ => new Row(Next(360), Next(180), Next(1))));
        return path;
    }

    private static string Csv(Row row) => $"{row.Lon:F6},{row.Lat:F6},{row.Value:F6}";

    private static Action<Stream, IEnumerable<Row>> Text(string header, Func<Row, string> line, Encoding? encoding = null) =>
        (stream, rows) =>
        {
            using var writer = new StreamWriter(stream, encoding, 1 << 16);
            foreach (string text in rows.Select(line).Prepend(header))
                writer.WriteLine(text);
        };

    private static void SaveParquet(Stream stream, IEnumerable<Row> rows)
    {
        var writer = new RowWriter(stream, ".parquet", Header.Split(','));
        foreach (Row row in rows)
            writer.Write([row.Lon, row.Lat, row.Value]);
        writer.Finish();
    }

    internal readonly record struct Row(double Lon, double Lat, double Value);
}
