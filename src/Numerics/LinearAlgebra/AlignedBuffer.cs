using System.Runtime.InteropServices;

namespace Starfit.Numerics.LinearAlgebra;

/// <summary>
/// Doubles outside the managed heap, with arbitrary contents, aligned for the widest vectors. On Linux a large buffer asks for
/// huge pages, without which touching a factor's memory for the first time costs about as much as computing it.
/// </summary>
internal sealed unsafe partial class AlignedBuffer : SafeHandle
{
    private const int CacheLine = 64;
    private const int HugePage = 2 << 20;
    private const int AdviseHugePages = 14;

    public AlignedBuffer(long length)
        : base(0, ownsHandle: true)
    {
        Bytes = sizeof(double) * Math.Max(1, length);
        Accountant?.Invoke(Bytes);
        bool large = Bytes >= 2 * HugePage;
        SetHandle((nint)NativeMemory.AlignedAlloc((nuint)Bytes, (nuint)(large ? HugePage : CacheLine)));
        if (large && OperatingSystem.IsLinux())
            _ = Advise(handle, (nuint)Bytes, AdviseHugePages);
        GC.AddMemoryPressure(Bytes);
    }

    /// <summary>
    /// Hears of bytes before they are taken, which it may refuse by throwing, and of minus those that are freed.
    /// </summary>
    public static Action<long>? Accountant { get; set; }

    public long Bytes { get; }

    /// <summary>Valid while the buffer is reachable and not disposed.</summary>
    public double* Start => IsClosed ? throw new ObjectDisposedException(nameof(AlignedBuffer)) : (double*)handle;

    public override bool IsInvalid => handle == 0;

    protected override bool ReleaseHandle()
    {
        NativeMemory.AlignedFree((void*)handle);
        GC.RemoveMemoryPressure(Bytes);
        Accountant?.Invoke(-Bytes);
        return true;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint address, nuint length, int advice);
}
