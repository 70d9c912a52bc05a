using Starfit.Numerics.Common;
using static System.FormattableString;

namespace Starfit.Numerics.Transforms;

/// <summary>
/// An estimate for one thread of an ordinary processor. It comes from fixed formulas and never from a clock, so that every
/// machine makes the same choices.
/// </summary>
internal readonly record struct Cost(double Seconds, double Bytes)
{
    /// <summary>Longer work is refused: it is far more likely a slip than a wish.</summary>
    public const double MostSeconds = 48 * 3600;

    /// <summary>One step after the other.</summary>
    public static Cost operator +(Cost a, Cost b) => new(a.Seconds + b.Seconds, Math.Max(a.Bytes, b.Bytes));

    public bool Fits(long memoryBytes) => Bytes <= memoryBytes && Seconds <= MostSeconds;

    /// <param name="memoryBytes">The memory allowed.</param>
    /// <param name="subject">What would have this cost, as the start of a sentence.</param>
    /// <param name="mend">A sentence that says what to change.</param>
    /// <exception cref="InputException">The cost is more than is allowed.</exception>
    public void Require(long memoryBytes, string subject, string mend)
    {
        if (Fits(memoryBytes))
            return;
        string limit = Bytes > memoryBytes
            ? $"`memory` allows {ByteSize.Format(memoryBytes)}"
            : $"the limit is {Time(MostSeconds)}";
        throw new InputException($"{subject} would take {this}, and {limit}. {mend}");
    }

    public override string ToString() => $"about {ByteSize.Format(Bytes)} of memory and {Time(Seconds)} of one core";

    private static string Time(double seconds) => seconds switch
    {
        < 100 => Invariant($"{Math.Max(0.1, seconds):0.#} s"),
        < 6000 => Invariant($"{seconds / 60:0} minutes"),
        < 3e5 => Invariant($"{seconds / 3600:0} hours"),
        _ => Invariant($"{seconds / 86400:#,0} days"),
    };
}
