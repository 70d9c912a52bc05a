using Starfit.Formats.Tables;
using Starfit.Formats.Text;
using Starfit.Numerics.Texture;

namespace Starfit.Formats.Texture;

/// <summary>An orientation map of Oxford Instruments. A point of phase 0 was not indexed, and has no angles.</summary>
internal sealed class CtfTable : TextureTable
{
    private const int LaueGroups = 11;

    private readonly Column[] _columns = [];

    public CtfTable(InputStream stream, LineReader lines)
        : base(stream, lines)
    {
        int phases = 0;
        while (_columns.Length == 0)
        {
            string line = NextLine() ?? throw Refuse("the file ends before the line that names the columns");
            string[] cells = line.Split('\t', StringSplitOptions.TrimEntries);
            if (Phases.Count < phases)
                Phases.Add(ReadPhase(cells));
            else if (cells is ["Phases", string count, ..])
                phases = (int)Number(count);
            else if (cells is ["Phase", ..] && cells.Contains("Euler1"))
                _columns = Named(cells.Where(cell => cell != ""));
        }
    }

    public override string Format => "an Oxford orientation map (.ctf)";

    public override IReadOnlyList<Column> Columns => _columns;

    protected override IEnumerable<double[]> Rows()
    {
        int euler = Array.FindIndex(_columns, column => column.Name == "Euler1");
        while (NextLine() is { } line)
        {
            double[] row = Numbers(Words(line).Take(_columns.Length));
            if (row.Length == 0)
                continue;
            if (row.Length < _columns.Length)
                throw Refuse($"expected {_columns.Length} numbers, and found {row.Length}");
            row[euler] = row[0] == 0 ? MissingCell.Empty : row[euler];
            yield return row;
        }
    }

    private Phase ReadPhase(string[] cells) => cells is [string edges, string angles, string name, string laue, ..]
        ? new Phase(
            Phases.Count + 1, name, LaueGroup.All.Take(LaueGroups).ElementAtOrDefault((int)Number(laue) - 1),
            CellOf(Numbers($"{edges};{angles}".Split(';'))), CrystalFrame.XAlongAStar)
        : throw Refuse("expected the edges, the angles, the name and the Laue group of a phase");
}
