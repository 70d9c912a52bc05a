using System.Globalization;
using System.Text;
using Starfit.Formats.Tables;
using Starfit.Formats.Text;
using Starfit.Numerics.Common;
using Starfit.Numerics.Texture;

namespace Starfit.Formats.Texture;

/// <summary>A kind of crystal that a file's header describes. <paramref name="Number"/> is what its rows call it.</summary>
internal sealed record Phase(int Number, string Name, LaueGroup? Group, UnitCell? Cell, CrystalFrame Frame);

/// <summary>A diffractometer's or a microscope's text file, seen as a table.</summary>
internal abstract class TextureTable(InputStream stream, LineReader lines) : Table(stream.Name)
{
    private readonly long[] _lineOfRow = new long[BatchRows];
    private int[] _selected = [];
    private IEnumerator<double[]>? _rows;

    public List<Phase> Phases { get; } = [];

    public override double Progress => stream.Progress;

    /// <summary>The reader that a file's name calls for, if any. Two formats of pole figures share their extensions.</summary>
    public static TextureTable? Open(InputStream stream)
    {
        string name = stream.Name.ToLowerInvariant();
        string extension = Path.GetExtension(name.EndsWith(".gz", StringComparison.Ordinal) ? name[..^3] : name);
        if (extension is not (".ang" or ".ctf" or ".epf" or ".ppf" or ".gpf" or ".fpf" or ".wpf"))
            return null;
        var lines = new LineReader(stream);
        return extension switch
        {
            ".ang" => new AngTable(stream, lines),
            ".ctf" => new CtfTable(stream, lines),
            _ when lines.Preview().Take(2).Any(line => PoplaTable.IsFigureLine(Encoding.UTF8.GetString(line))) =>
                new PoplaTable(stream, lines),
            _ => new LabotexTable(stream, lines),
        };
    }

    public override void Select(IReadOnlyList<Column> columns) => _selected = [.. columns.Select(column => column.Number - 1)];

    public override int Read(double[][] batch)
    {
        _rows ??= Rows().GetEnumerator();
        int count = 0;
        for (; count < BatchRows && _rows.MoveNext(); count++)
        {
            _lineOfRow[count] = lines.Number;
            for (int slot = 0; slot < _selected.Length; slot++)
                batch[slot][count] = _selected[slot] < _rows.Current.Length ? _rows.Current[_selected[slot]] : MissingCell.Empty;
        }

        return count;
    }

    public override string Locate(int row) => $"line {_lineOfRow[row]}";

    public override void Dispose()
    {
        _rows?.Dispose();
        stream.Dispose();
    }

    protected static Column[] Named(params IEnumerable<string> names) =>
        [.. names.Select((name, index) => new Column(index + 1, name))];

    protected static string[] Words(string line) => line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The cell that six numbers give, if they give one.</summary>
    protected static UnitCell? CellOf(double[] numbers)
    {
        if (numbers is not [var a, var b, var c, var alpha, var beta, var gamma])
            return null;
        var cell = new UnitCell(a, b, c, alpha, beta, gamma);
        return cell.IsCell() ? cell : null;
    }

    /// <summary>The rows that follow the header, with a number for each column.</summary>
    protected abstract IEnumerable<double[]> Rows();

    protected string? NextLine() =>
        lines.TryRead(out ReadOnlySpan<byte> line) ? Encoding.UTF8.GetString(line).TrimEnd('\x1a') : null;

    /// <summary>Software on a machine with a decimal comma writes it into these files.</summary>
    protected double Number(string word) =>
        double.TryParse(word.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            ? number
            : throw Refuse($"expected a number, and found '{Excerpt.Of(word)}'");

    protected double[] Numbers(IEnumerable<string> words) => [.. words.Select(Number)];

    protected InputException Refuse(string cause) => new($"{Name}, line {lines.Number}: {cause}. It is read as {Format}.");
}
