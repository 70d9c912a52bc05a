using System.Runtime.InteropServices;

namespace Starfit.Numerics.Common;

/// <summary>
/// Asks Linux for pages of 2 MB. With small ones, touching memory for the first time costs about as much as computing what goes
/// into it. Elsewhere, and where the system declines, nothing changes.
/// </summary>
internal static partial class HugePages
{
    public const int Size = 2 << 20;

    private const int Advice = 14;

    public static void Request(nint start, long bytes)
    {
        if (OperatingSystem.IsLinux())
            _ = Advise(start, (nuint)bytes, Advice);
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint address, nuint length, int advice);
}
