using System.Text;

namespace Starfit.Benchmarks.Running;

/// <summary>What a suite found, as Markdown, and whether it missed a target.</summary>
internal sealed class Findings
{
    private readonly StringBuilder _text = new();

    public bool Missed { get; private set; }

    /// <summary>Records whether a target is met, and returns the word for its cell.</summary>
    public string Judge(bool met)
    {
        Missed |= !met;
        return met ? "met" : "**missed**";
    }

    public void Paragraph(string text) => _text.Append(text).Append("\n\n");

    public void Table(IReadOnlyList<string> header, IEnumerable<IEnumerable<string>> rows)
    {
        _text.Append(Line(header)).AppendJoin("", header.Select(_ => "|---")).Append("|\n");
        foreach (IEnumerable<string> row in rows)
            _text.Append(Line(row));
        _text.Append('\n');
    }

    public override string ToString() => _text.ToString();

    private static string Line(IEnumerable<string> cells) => $"| {string.Join(" | ", cells)} |\n";
}
