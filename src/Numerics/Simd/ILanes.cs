using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Starfit.Numerics.Simd;

/// <summary>
/// Doubles that are computed on together. A kernel is written once against this, and the JIT makes a copy for each width.
/// </summary>
internal unsafe interface ILanes<T>
    where T : unmanaged, ILanes<T>
{
    static abstract int Count { get; }

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    static abstract T All(double value);

    static abstract T Load(double* source);

    /// <summary>a·b + c, fused where the processor can.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    /// <summary>
    /// <see cref="MultiplyAdd"/> in place. Where a loop assigns that to its own addend, the JIT often adds a register move.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    static virtual void AddProduct(ref T sum, T a, T b) => sum = T.MultiplyAdd(a, b, sum);

    static abstract T Sqrt(T a);

    /// <summary>One over the square root of a normal positive number, to about one rounding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    static virtual T InverseSqrt(T a) => T.All(1) / T.Sqrt(a);

    static abstract T Abs(T a);

    static abstract T Round(T a);

    static abstract T Exp(T a);

    /// <summary>The value where a is less than the limit, and zero elsewhere, whatever the value is there.</summary>
    static abstract T WhereLess(T a, T limit, T value);

    static abstract double Sum(T a);

    static abstract void Store(T a, double* target);
}

/// <summary>The register width that a kernel is compiled for. Any width runs on any processor, if slowly.</summary>
internal enum SimdWidth
{
    Best,
    Bits128,
    Bits256,
    Bits512,
}

/// <summary>A computation whose arguments are its fields, and which can run at any width.</summary>
internal interface IKernel
{
    void Run<T>()
        where T : unmanaged, ILanes<T>;
}

internal static class SimdDispatch
{
    /// <summary>
    /// The most lanes of any width: the padding that lets a kernel read or write a whole vector at an array's end.
    /// </summary>
    public const int MaxLanes = 8;

    public static int Lanes(this SimdWidth width) => width.Resolve() == SimdWidth.Bits512 ? Lanes512.Count : Lanes256.Count;

    public static void Run<TKernel>(this SimdWidth width, ref TKernel kernel)
        where TKernel : IKernel, allows ref struct
    {
        switch (width.Resolve())
        {
            case SimdWidth.Bits512:
                kernel.Run<Lanes512>();
                break;
            case SimdWidth.Bits256:
                kernel.Run<Lanes256>();
                break;
            default:
                kernel.Run<Lanes128>();
                break;
        }
    }

    private static SimdWidth Resolve(this SimdWidth width) =>
        width != SimdWidth.Best ? width
        : Vector512.IsHardwareAccelerated ? SimdWidth.Bits512
        : Vector256.IsHardwareAccelerated ? SimdWidth.Bits256
        : SimdWidth.Bits128;
}
