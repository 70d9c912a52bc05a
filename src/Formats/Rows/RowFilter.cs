using System.Globalization;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Rows;

/// <summary>A <c>where</c> test of one column against a number. A cell that has no number fails every test.</summary>
internal sealed record RowFilter(string Column, double Number, bool AllowsBelow, bool AllowsEqual, bool AllowsAbove)
{
    private const string Signs = "<>=!";

    public static RowFilter Parse(string text)
    {
        int start = text.AsSpan().IndexOfAny(Signs);
        string operand = start < 0 ? "" : text[start..].TrimStart(Signs.ToCharArray());
        string sign = start < 0 ? "" : text[start..^operand.Length];
        string column = start < 0 ? "" : text[..start].Trim();
        if (column == "" || sign is not ("==" or "=" or "!=" or "<" or "<=" or ">" or ">=")
            || !double.TryParse(operand, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            || double.IsNaN(number))
        {
            throw new InputException(
                $"`where` {text}: expected a column, one of == != < <= > >=, and a number, such as 'flag==0'. "
                + "Repeat `where` for more tests.");
        }

        return new RowFilter(column, number, sign[0] is '<' or '!', sign is not ("!=" or "<" or ">"), sign[0] is '>' or '!');
    }

    public override string ToString()
    {
        string sign = AllowsBelow && AllowsAbove ? "!" : AllowsBelow ? "<" : AllowsAbove ? ">" : "=";
        return FormattableString.Invariant($"{Column}{sign}{(AllowsEqual || sign == "!" ? "=" : "")}{Number}");
    }

    /// <summary>A cell that was stored in single precision equals the number if it is its nearest float.</summary>
    public bool Passes(double cell) =>
        cell == Number || cell == (float)Number ? AllowsEqual : cell < Number ? AllowsBelow : cell > Number && AllowsAbove;
}
