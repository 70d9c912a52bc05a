using System.Globalization;
using System.Text.RegularExpressions;
using Starfit.Formats.Tables;
using Starfit.Formats.Text;
using Starfit.Numerics.Texture;

namespace Starfit.Formats.Texture;

/// <summary>
/// Pole figures of popLA. Each has a title, a line of fixed columns that names it and its grid, and then rings of intensities, 18
/// to a line and four characters each. The rings beyond the greatest polar angle were not measured, and are passed over.
/// </summary>
internal sealed partial class PoplaTable(InputStream stream, LineReader lines) : TextureTable(stream, lines)
{
    private const int PerLine = 18, Width = 4;

    public override string Format => "popLA pole figures";

    public override IReadOnlyList<Column> Columns { get; } = Named("h", "k", "l", "polar", "azimuth", "value");

    public static bool IsFigureLine(string line) => FigureLine().IsMatch(line);

    protected override IEnumerable<double[]> Rows()
    {
        while (NextLine() is { } line)
        {
            if (FigureLine().Match(line) is not { Success: true } match)
                continue;
            double[] indices = Numbers(match.Groups["index"].Captures.Select(capture => capture.Value));
            double[] grid = Numbers(match.Groups["grid"].Captures.Select(capture => capture.Value));
            if (grid is not [>= 0.5 and var polarStep, >= 0 and <= 90 and var polarEnd, >= 0.5 and var step,
                > 0 and <= 360 and var end])
                throw Refuse("the steps and the ends of the angles make no grid");

            // A flag of 0 says that the values stand at the middles of the grid's cells.
            double[] shifts = [.. match.Groups["flag"].Captures.Select(
                flag => int.Parse(flag.Value, CultureInfo.InvariantCulture) == 0 ? 0.5 : 0)];
            int perRing = (int)Math.Round(end / step) + (end < 360 && shifts[1] == 0 ? 1 : 0);
            for (double polar = shifts[0] * polarStep; polar <= polarEnd + 1e-6; polar += polarStep)
            {
                foreach ((int place, double value) in Ring(perRing).Index())
                    yield return [.. indices, polar, (place + shifts[1]) * step, value];
            }
        }
    }

    [GeneratedRegex(@"^\((?<index>-?[0-9]){3}\)(?<grid>[ 0-9]{3}\.[0-9]){4}(?<flag>[ -][01]){2}")]
    private static partial Regex FigureLine();

    /// <summary>A further number at the end of a ring is its background, which has been taken off already.</summary>
    private IEnumerable<double> Ring(int count)
    {
        for (int done = 0; done < count;)
        {
            string line = NextLine() ?? throw Refuse("the file ends inside a pole figure");
            int here = count - done == PerLine + 1 ? PerLine + 1 : Math.Min(PerLine, count - done);
            if (line.Length <= here * Width)
                throw Refuse($"expected {here} intensities of {Width} characters");
            for (int i = 0; i < here; i++, done++)
                yield return Number(line.Substring(1 + (i * Width), Width));
        }
    }
}

/// <summary>
/// Pole figures of LaboTEX: two titles, the structure and the cell, a line for each figure, and then the intensities ring by
/// ring. A figure may come with its background, which is taken off.
/// </summary>
internal sealed class LabotexTable : TextureTable
{
    private const int MostFigures = 200, MostPoints = 1 << 20;

    private static readonly string[] Structures =
        ["-1", "112/m", "mmm", "4/m", "4/mmm", "m-3", "m-3m", "-3", "-3m", "6/m", "6/mmm"];

    private readonly List<Scan> _scans = [];

    public LabotexTable(InputStream stream, LineReader lines)
        : base(stream, lines)
    {
        string[] Line(int skipped, int words) =>
            Enumerable.Range(0, skipped + 1).Select(
                _ => Words(NextLine() ?? throw Refuse("the file ends inside its header"))).ToList()[^1]
                is var found && found.Length >= words ? found[..words] : throw Refuse($"expected {words} numbers");

        double[] crystal = Numbers(Line(3, 7));
        string? structure = Structures.ElementAtOrDefault((int)crystal[0] - 1);
        Phases.Add(
            new Phase(1, "", structure is null ? null : LaueGroup.Find(structure), CellOf(crystal[1..]), CrystalFrame.XAlongA));
        double count = Number(Line(0, 1)[0]) is >= 1 and <= MostFigures and var given
            ? given
            : throw Refuse("expected the number of figures");
        for (int figure = 0; figure < count; figure++)
        {
            double[] numbers = Numbers(Line(figure == 0 ? 1 : 0, 12));
            var scan = new Scan(Steps(numbers[1..4]), Steps(numbers[4..7]), numbers[8..11], IsBackground: numbers[11] == 0);
            _scans.Add((long)scan.Polar.Length * scan.Azimuth.Length <= MostPoints ? scan : throw Refuse(
                "the grid has over a million points"));
        }
    }

    public override string Format => "LaboTEX pole figures";

    public override IReadOnlyList<Column> Columns { get; } = Named("h", "k", "l", "polar", "azimuth", "value");

    protected override IEnumerable<double[]> Rows()
    {
        Queue<string> words = [];
        double Next()
        {
            while (words.Count == 0)
                words = new(Words(NextLine() ?? throw Refuse("the file ends inside a pole figure")));
            return Number(words.Dequeue());
        }

        (Scan Scan, double[] Values)[] read =
            [.. _scans.Select(
                scan => (scan, Enumerable.Range(0, scan.Polar.Length * scan.Azimuth.Length).Select(_ => Next()).ToArray()))];
        foreach ((Scan scan, double[] values) in read.Where(each => !each.Scan.IsBackground))
        {
            // A background is measured at few azimuths or rings, so each ring takes the mean of its nearest.
            (double Polar, double Mean)[] backgrounds = [.. read
                .Where(each => each.Scan.IsBackground && each.Scan.Indices.SequenceEqual(scan.Indices))
                .SelectMany(each =>
                    each.Scan.Polar.Zip(each.Values.Chunk(each.Scan.Azimuth.Length), (polar, ring) => (polar, ring.Average())))];
            foreach ((double polar, double[] ring) in scan.Polar.Zip(values.Chunk(scan.Azimuth.Length)))
            {
                double background = backgrounds.GroupBy(each => Math.Abs(each.Polar - polar)).MinBy(near => near.Key)?.Average(
                    each => each.Mean) ?? 0;
                for (int i = 0; i < ring.Length; i++)
                    yield return [.. scan.Indices, polar, scan.Azimuth[i], ring[i] - background];
            }
        }
    }

    private double[] Steps(double[] range) => range switch
    {
        [var first, var last, _] when first == last => [first],
        [var first, var last, var step] when (last - first) / step is > 0 and < 4000 =>
            [.. Enumerable.Range(0, (int)(((last - first) / step) + 1.001)).Select(i => first + (i * step))],
        _ => throw Refuse("the first angle, the last and the step make no grid"),
    };

    private sealed record Scan(double[] Polar, double[] Azimuth, double[] Indices, bool IsBackground);
}
