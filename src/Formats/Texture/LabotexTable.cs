using Starfit.Formats.Tables;
using Starfit.Formats.Text;
using Starfit.Numerics.Texture;

namespace Starfit.Formats.Texture;

/// <summary>
/// Pole figures of LaboTEX: two titles, the structure and the cell, a line for each figure, and then the intensities ring by
/// ring. A figure may come with its background, which is taken off.
/// </summary>
internal sealed class LabotexTable : TextureTable
{
    private const int MostFigures = 200;
    private const int MostPoints = 1 << 20;

    private static readonly string[] Structures =
        ["-1", "112/m", "mmm", "4/m", "4/mmm", "m-3", "m-3m", "-3", "-3m", "6/m", "6/mmm"];

    private readonly List<Scan> _scans = [];

    public LabotexTable(InputStream stream, LineReader lines)
        : base(stream, lines)
    {
        double[] crystal = HeaderNumbers(skippedLines: 3, count: 7);
        LaueGroup? group = Structures.ElementAtOrDefault((int)crystal[0] - 1) is { } name ? LaueGroup.Find(name) : null;
        Phases.Add(new Phase(1, "", group, CellOf(crystal[1..]), CrystalFrame.XAlongA));
        double figures = HeaderNumbers(skippedLines: 0, count: 1)[0];
        if (figures is not (>= 1 and <= MostFigures))
            throw Refuse("expected the number of figures");
        for (int figure = 0; figure < figures; figure++)
        {
            double[] numbers = HeaderNumbers(skippedLines: figure == 0 ? 1 : 0, count: 12);
            var scan = new Scan(Steps(numbers[1..4]), Steps(numbers[4..7]), numbers[8..11], IsBackground: numbers[11] == 0);
            if (scan.Points > MostPoints)
                throw Refuse("the grid has over a million points");
            _scans.Add(scan);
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

        List<(Scan Scan, double[] Values)> read =
            _scans.ConvertAll(scan => (scan, Enumerable.Range(0, scan.Points).Select(_ => Next()).ToArray()));
        foreach ((Scan scan, double[] values) in read.Where(each => !each.Scan.IsBackground))
        {
            (double Polar, double Mean)[] backgrounds = [.. read
                .Where(each => each.Scan.IsBackground && each.Scan.Indices.SequenceEqual(scan.Indices))
                .SelectMany(each => each.Scan.Rings(each.Values))
                .Select(ring => (ring.Polar, ring.Values.Average()))];
            foreach ((double polar, double[] ring) in scan.Rings(values))
            {
                // A background is measured at few azimuths or rings, so each ring takes the mean of its nearest.
                double background = backgrounds
                    .GroupBy(each => Math.Abs(each.Polar - polar), each => each.Mean)
                    .MinBy(equallyNear => equallyNear.Key)?.Average() ?? 0;
                for (int i = 0; i < ring.Length; i++)
                    yield return [.. scan.Indices, polar, scan.Azimuth[i], ring[i] - background];
            }
        }
    }

    /// <summary>The numbers with which a line begins. Remarks may follow them.</summary>
    private double[] HeaderNumbers(int skippedLines, int count)
    {
        string[] words = [];
        for (int line = 0; line <= skippedLines; line++)
            words = Words(NextLine() ?? throw Refuse("the file ends inside its header"));
        return words.Length >= count ? Numbers(words[..count]) : throw Refuse($"expected {count} numbers");
    }

    private double[] Steps(double[] range) => range switch
    {
        [var first, var last, _] when first == last => [first],
        [var first, var last, var step] when (last - first) / step is > 0 and < 4000 =>
            [.. Enumerable.Range(0, (int)(((last - first) / step) + 1.001)).Select(i => first + (i * step))],
        _ => throw Refuse("the first angle, the last and the step make no grid"),
    };

    private sealed record Scan(double[] Polar, double[] Azimuth, double[] Indices, bool IsBackground)
    {
        public int Points => Polar.Length * Azimuth.Length;

        public IEnumerable<(double Polar, double[] Values)> Rings(double[] values) => Polar.Zip(values.Chunk(Azimuth.Length));
    }
}
