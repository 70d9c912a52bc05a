using static System.FormattableString;

namespace Starfit.Numerics.Common;

internal static class ByteSize
{
    /// <summary>As <c>memory</c> takes it, rounded up so that the figure in a refusal is enough.</summary>
    public static string Format(double bytes) => bytes < 1 << 30
        ? Invariant($"{Math.Ceiling(bytes / (1 << 20))}M")
        : Invariant($"{Math.Ceiling(10 * bytes / (1 << 30)) / 10:0.#}G");
}
