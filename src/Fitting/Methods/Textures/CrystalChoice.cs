using System.Globalization;
using Starfit.Formats.Texture;
using Starfit.Numerics.Common;
using Starfit.Numerics.Texture;

namespace Starfit.Fitting.Methods.Textures;

/// <summary>What a request says of the crystal and the specimen, which overrules what the files say.</summary>
internal sealed class CrystalChoice
{
    private static readonly string Groups = string.Join(", ", LaueGroup.All.Select(group => group.Name));

    private readonly TextureRequest _request;
    private readonly LaueGroup? _crystal;
    private readonly LaueGroup? _specimen;
    private readonly CrystalFrame? _frame;

    /// <exception cref="InputException">A setting is wrong, whatever the files hold.</exception>
    public CrystalChoice(TextureRequest request)
    {
        _request = request;
        _crystal = Group("symmetry", request.Symmetry);
        _specimen = Group("specimen", request.Specimen);
        Cell(_crystal);
        _frame = request.Frame switch
        {
            null => null,
            "a" => CrystalFrame.XAlongA,
            "a*" => CrystalFrame.XAlongAStar,
            _ => throw Setting.Refuse("frame", request.Frame, "a or a*"),
        };
    }

    /// <summary>The phase that the request names, or the only one, or the only one of the given symmetry.</summary>
    public Phase Choose(string file, IReadOnlyList<Phase> phases)
    {
        string? wanted = _request.Phase;
        Phase[] fitting = [.. phases.Where(phase => wanted is null
            ? phases.Count == 1 || (phase.Group is not null && phase.Group == _crystal)
            : wanted == phase.Number.ToString(CultureInfo.InvariantCulture)
                || phase.Name.StartsWith(wanted, StringComparison.OrdinalIgnoreCase))];
        string listed = string.Join(", ", phases.Select(phase => $"{phase.Number} {phase.Name}"));
        return fitting is [Phase only]
            ? only
            : Array.Find(fitting, phase => phase.Name.Equals(wanted, StringComparison.OrdinalIgnoreCase))
                ?? throw new InputException($"{file} has the phases {listed}. Choose one with `phase`.");
    }

    /// <param name="phase">What the files say.</param>
    /// <param name="warn">Is told where the request overrules them.</param>
    public TextureSymmetry Symmetry(Phase? phase, Action<string> warn)
    {
        LaueGroup crystal = _crystal ?? phase?.Group
            ?? throw new InputException($"The input does not say what crystal it is. Give `symmetry`: {Groups}.");
        if (phase?.Group is { } stated && stated != crystal)
            warn($"The file gives the symmetry {stated.Name}, and `symmetry` {crystal.Name} is used instead.");
        if (phase is null && _request.Phase is not null)
            warn("`phase` has no effect, since the input lists no phases.");

        UnitCell? cell = Cell(crystal) ?? (phase?.Cell is { } own && crystal.Fits(own) ? own : null);
        if (cell is not null && !crystal.Fits(cell))
        {
            throw new InputException(
                $"`cell` {cell} does not have the symmetry {crystal.Name}. Its main axis is c; in 2/m it is b, and in 112/m c. "
                + "Mend one of them.");
        }

        return new TextureSymmetry(crystal.Name, _specimen?.Name ?? "-1", cell, _frame ?? phase?.Frame ?? default);
    }

    private static LaueGroup? Group(string key, string? name) =>
        name is null ? null : LaueGroup.Find(name) ?? throw Setting.Refuse(key, name, $"one of {Groups}");

    private UnitCell? Cell(LaueGroup? crystal)
    {
        if (_request.Cell is not { } text)
            return null;
        double[] numbers = Array.ConvertAll(text.Split(','), part =>
            double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : double.NaN);
        UnitCell? cell = numbers switch
        {
            [var a, var b, var c] => new(a, b, c, Gamma: crystal is { Fold: 3 or 6 } ? 120 : 90),
            [var a, var b, var c, var alpha, var beta, var gamma] => new(a, b, c, alpha, beta, gamma),
            _ => null,
        };
        return cell?.IsCell() == true
            ? cell
            : throw Setting.Refuse(
                "cell", text, "three edges and three angles that make a cell, such as 4.916,4.916,5.405,90,90,120");
    }
}
