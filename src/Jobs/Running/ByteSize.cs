namespace Starfit.Jobs.Running;

internal static class ByteSize
{
    /// <summary>As <c>--memory</c> takes it, rounded up.</summary>
    public static string Format(long bytes) => bytes < 10L << 30
        ? FormattableString.Invariant($"{Math.Ceiling(bytes / (double)(1 << 20)):F0}M")
        : FormattableString.Invariant($"{Math.Ceiling(bytes / (double)(1 << 30)):F0}G");
}
