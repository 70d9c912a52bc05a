using Starfit.Formats.Tables;
using Starfit.Formats.Text;
using Starfit.Numerics.Texture;

namespace Starfit.Formats.Texture;

/// <summary>
/// An orientation map of EDAX/TSL. Its radians are given as degrees, and a point that was not indexed has no angles.
/// </summary>
internal sealed class AngTable : TextureTable
{
    private const int LeastColumns = 5;
    private const int Confidence = 6;
    private const int PhaseColumn = 7;

    private readonly string? _first;

    public AngTable(InputStream stream, LineReader lines)
        : base(stream, lines)
    {
        Phase phase = new(1, "", null, null, CrystalFrame.XAlongA);
        while ((_first = NextLine()?.Trim()) is "" or ['#', ..])
        {
            string[] words = Words(_first.TrimStart('#'));
            switch (words)
            {
                case ["Phase", string number]:
                    phase = phase with { Number = (int)Number(number) };
                    break;
                case ["MaterialName", .. string[] name]:
                    phase = phase with { Name = string.Join(' ', name) };
                    break;
                case ["Symmetry", string code]:
                    phase = phase with { Group = GroupOf(code) };
                    break;
                case ["LatticeConstants", .. string[] cell]:
                    Phases.Add(phase with { Cell = CellOf(Numbers(cell)) });
                    phase = new Phase(phase.Number + 1, "", null, null, phase.Frame);
                    break;
            }
        }
    }

    public override string Format => "an EDAX orientation map (.ang)";

    public override IReadOnlyList<Column> Columns { get; } = Named("phi1", "Phi", "phi2", "x", "y", "iq", "ci", "phase");

    /// <summary>The codes are the groups of rotations, some cut short. In 2 the twofold axis is c, and in 20 it is b.</summary>
    private static LaueGroup? GroupOf(string code) =>
        LaueGroup.Find(code switch { "43" or "62" or "42" or "22" => code + "2", "2" => "112", "20" => "2", _ => code });

    protected override IEnumerable<double[]> Rows()
    {
        for (string? line = _first; line is not null; line = NextLine())
        {
            if (Words(line) is [] or [['#', ..], ..])
                continue;
            double[] row = Numbers(Words(line).Take(Columns.Count));
            if (row.Length < LeastColumns)
                throw Refuse($"expected three angles and a place, and found {row.Length} numbers");

            // Such a point has a confidence of −1, or angles of 4π.
            bool indexed = !(row.ElementAtOrDefault(Confidence) < 0) && row[1] < 12;
            for (int angle = 0; angle < 3; angle++)
                row[angle] = indexed ? double.RadiansToDegrees(row[angle]) : MissingCell.Empty;

            // The only phase of a file is called 0 as often as 1.
            if (Phases.Count == 1)
                row = [.. row.Concat([MissingCell.Empty, MissingCell.Empty]).Take(PhaseColumn), Phases[0].Number];
            yield return row;
        }
    }
}
