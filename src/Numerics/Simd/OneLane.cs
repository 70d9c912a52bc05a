using System.Runtime.CompilerServices;

namespace Starfit.Numerics.Simd;

/// <summary>One double, for using formulas that are written over lanes on a single item.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly unsafe struct OneLane(double value) : ILanes<OneLane>
{
    private readonly double _value = value;

    public static int Count => 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static OneLane operator +(OneLane a, OneLane b) => new(a._value + b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static OneLane operator -(OneLane a, OneLane b) => new(a._value - b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static OneLane operator *(OneLane a, OneLane b) => new(a._value * b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static OneLane operator /(OneLane a, OneLane b) => new(a._value / b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static OneLane All(double value) => new(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static OneLane Load(double* source) => new(*source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static OneLane MultiplyAdd(OneLane a, OneLane b, OneLane c) =>
        new(double.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static OneLane Sqrt(OneLane a) => new(double.Sqrt(a._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static OneLane Abs(OneLane a) => new(double.Abs(a._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static OneLane Round(OneLane a) => new(double.Round(a._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static OneLane Exp(OneLane a) => new(double.Exp(a._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static OneLane WhereLess(OneLane a, OneLane limit, OneLane value) => a._value < limit._value ? value : default;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sum(OneLane a) => a._value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(OneLane a, double* target) => *target = a._value;
}
