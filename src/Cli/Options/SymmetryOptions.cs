using System.CommandLine;
using System.Globalization;
using Starfit.Formats.Texture;
using Starfit.Numerics.Common;
using Starfit.Numerics.Texture;

namespace Starfit.Cli.Options;

/// <summary>The options of <c>odf</c> that say what crystal it is, and what symmetry the specimen has.</summary>
internal sealed class SymmetryOptions
{
    private static readonly string Groups = string.Join(", ", LaueGroup.All.Select(group => group.Name));

    private readonly TextOption _crystal =
        new("--symmetry", "GROUP", $"The crystal's Laue group: {Groups}. Default: the file's.");
    private readonly TextOption _specimen =
        new("--specimen", "GROUP", "The specimen's, such as mmm for a rolled sheet. Default: none.");
    private readonly TextOption _cell = new("--cell", "a,b,c,ALPHA,BETA,GAMMA", "The unit cell. Default: the file's.");
    private readonly TextOption _frame = new(
        "--frame", "a|a*",
        "The crystal's X lies along a and Z along c*, or X along a* and Z along c. Default: a, but a* for .ctf.");

    private readonly TextOption _phase = new("--phase", "NAME", "The phase of an orientation map, by its name or number.");

    public Option[] All => [_crystal, _specimen, _cell, _frame, _phase];

    /// <summary>The figures that a repeatable option names.</summary>
    public static Reflection[][] Figures(ParseResult parsed, Option<string[]> option) => Array.ConvertAll(
        parsed.GetValue(option) ?? [],
        text => Reflection.Parse(text) ?? throw new InputException($"{option.Name} {text}: expected {Reflection.Syntax}."));

    /// <summary>Refuses what is wrong whatever the files hold.</summary>
    public void Check(ParseResult parsed) =>
        _ = (Group(parsed, _crystal), Group(parsed, _specimen), Cell(parsed, null), _frame.Choice(parsed, "a", "a*"));

    /// <summary>The phase that the user named, or the only one, or the only one of the given symmetry.</summary>
    public Phase Choose(ParseResult parsed, string file, IReadOnlyList<Phase> phases)
    {
        string? wanted = parsed.GetValue(_phase);
        Phase[] fitting = [.. phases.Where(phase => wanted is null
            ? phases.Count == 1 || (phase.Group is not null && phase.Group == Group(parsed, _crystal))
            : wanted == phase.Number.ToString(CultureInfo.InvariantCulture)
                || phase.Name.StartsWith(wanted, StringComparison.OrdinalIgnoreCase))];
        string listed = string.Join(", ", phases.Select(phase => $"{phase.Number} {phase.Name}"));
        return fitting is [Phase only] ? only
            : Array.Find(fitting, phase => phase.Name.Equals(wanted, StringComparison.OrdinalIgnoreCase))
                ?? throw new InputException($"{file} has the phases {listed}. Choose one with --phase.");
    }

    /// <param name="parsed">The command line.</param>
    /// <param name="phase">What the files say, which the options overrule.</param>
    /// <param name="warn">Is told where they do.</param>
    public TextureSymmetry Read(ParseResult parsed, Phase? phase, Action<string> warn)
    {
        LaueGroup crystal = Group(parsed, _crystal) ?? phase?.Group
            ?? throw new InputException($"The input does not say what crystal it is. Give --symmetry: {Groups}.");
        if (phase?.Group is { } stated && stated != crystal)
            warn($"The file gives the symmetry {stated.Name}, and --symmetry {crystal.Name} is used instead.");
        if (phase is null && parsed.Has(_phase))
            warn("--phase has no effect, since the input lists no phases.");

        UnitCell? cell = Cell(parsed, crystal) ?? (phase?.Cell is { } own && crystal.Fits(own) ? own : null);
        if (cell is not null && !crystal.Fits(cell))
        {
            throw new InputException(
                $"--cell {cell} does not have the symmetry {crystal.Name}. Its main axis is c; in 2/m it is b, and in 112/m c. "
                + "Mend one of them.");
        }

        CrystalFrame frame = !parsed.Has(_frame) ? phase?.Frame ?? default
            : parsed.GetValue(_frame) == "a" ? CrystalFrame.XAlongA : CrystalFrame.XAlongAStar;
        return new TextureSymmetry(crystal.Name, Group(parsed, _specimen)?.Name ?? "-1", cell, frame);
    }

    private static LaueGroup? Group(ParseResult parsed, TextOption option) =>
        parsed.GetValue(option) is { } name ? LaueGroup.Find(name) ?? throw option.Refuse(parsed, $"one of {Groups}") : null;

    private UnitCell? Cell(ParseResult parsed, LaueGroup? crystal)
    {
        if (parsed.GetValue(_cell) is not { } text)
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
            : throw _cell.Refuse(parsed, "three edges and three angles that make a cell, such as 4.916,4.916,5.405,90,90,120");
    }
}
