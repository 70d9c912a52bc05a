using System.Runtime.InteropServices;
using Starfit.Numerics.Common;

namespace Starfit.Numerics.LinearAlgebra;

/// <summary>
/// Doubles outside the managed heap, with arbitrary contents, aligned for the widest vectors, and if large in huge pages.
/// </summary>
internal sealed unsafe class AlignedBuffer : SafeHandle
{
    private const int CacheLine = 64;

    public AlignedBuffer(long length)
        : base(0, ownsHandle: true)
    {
        Bytes = sizeof(double) * Math.Max(1, length);
        Accountant?.Invoke(Bytes);
        bool large = Bytes >= 2 * HugePages.Size;
        SetHandle((nint)NativeMemory.AlignedAlloc((nuint)Bytes, (nuint)(large ? HugePages.Size : CacheLine)));
        if (large)
            HugePages.Request(handle, Bytes);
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
}
