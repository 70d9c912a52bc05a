using System.Runtime.CompilerServices;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Fourier;

/// <summary>One complex number in each lane. In memory, the real parts come before the imaginary parts.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly struct LaneComplex<T>(T re, T im)
    where T : unmanaged, ILanes<T>
{
    public readonly T Re = re;
    public readonly T Im = im;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LaneComplex<T> operator +(LaneComplex<T> a, LaneComplex<T> b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LaneComplex<T> operator -(LaneComplex<T> a, LaneComplex<T> b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LaneComplex<T> operator *(T s, LaneComplex<T> a) => new(s * a.Re, s * a.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LaneComplex<T> operator *(LaneComplex<T> a, LaneComplex<T> b) =>
        new((a.Re * b.Re) - (a.Im * b.Im), T.MultiplyAdd(a.Re, b.Im, a.Im * b.Re));

    /// <summary>this + i·b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LaneComplex<T> PlusI(LaneComplex<T> b) => new(Re - b.Im, Im + b.Re);

    /// <summary>this − i·b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LaneComplex<T> MinusI(LaneComplex<T> b) => new(Re + b.Im, Im - b.Re);
}
