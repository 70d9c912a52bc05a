using System.Text.RegularExpressions;
using Starfit.Formats.Tables;
using Starfit.Formats.Text;

namespace Starfit.Formats.Texture;

/// <summary>
/// Pole figures of popLA. Each has a title, a line of fixed columns that names it and its grid, and then rings of intensities, 18
/// to a line and four characters each. The rings beyond the greatest polar angle were not measured, and are passed over.
/// </summary>
internal sealed partial class PoplaTable(InputStream stream, LineReader lines) : TextureTable(stream, lines)
{
    private const int PerLine = 18;
    private const int Width = 4;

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
            double polarStep = grid[0];
            double polarEnd = grid[1];
            double step = grid[2];
            double end = grid[3];
            if (polarStep < 0.5 || polarEnd > 90 || step < 0.5 || end is 0 or > 360)
                throw Refuse("the steps and the ends of the angles make no grid");

            // A flag of 0 says that the values stand at the middles of the grid's cells.
            double[] shifts = [.. match.Groups["flag"].Captures.Select(flag => Number(flag.Value) == 0 ? 0.5 : 0)];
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
