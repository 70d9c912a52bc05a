using Starfit.Formats.Tables;

namespace Starfit.Fitting.Inputs;

/// <summary>Named columns in memory, so that they are read by the same rules as a file.</summary>
internal sealed class ArrayTable(IReadOnlyList<KeyValuePair<string, double[]>> columns) : Table("arrays")
{
    private readonly int _rows = columns[0].Value.Length;
    private double[][] _selected = [];
    private int _first;
    private int _count;

    public override string Format => "arrays";

    public override IReadOnlyList<Column> Columns { get; } =
        [.. columns.Select((each, index) => new Column(index + 1, each.Key))];

    public override double Progress => (double)_first / Math.Max(_rows, 1);

    public override void Select(IReadOnlyList<Column> chosen) =>
        _selected = [.. chosen.Select(each => columns[each.Number - 1].Value)];

    public override int Read(double[][] batch)
    {
        _first += _count;
        _count = Math.Min(BatchRows, _rows - _first);
        for (int slot = 0; slot < _selected.Length; slot++)
            Array.Copy(_selected[slot], _first, batch[slot], 0, _count);
        return _count;
    }

    public override string Locate(int row) => $"index {_first + row}";

    public override void Dispose()
    {
    }
}
