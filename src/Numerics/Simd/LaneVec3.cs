using System.Runtime.CompilerServices;

namespace Starfit.Numerics.Simd;

/// <summary>One vector of space in each lane.</summary>
internal struct LaneVec3<T>(T x, T y, T z)
    where T : unmanaged, ILanes<T>
{
    public T X = x;
    public T Y = y;
    public T Z = z;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LaneVec3<T> operator -(in LaneVec3<T> a, in LaneVec3<T> b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly T Dot(in LaneVec3<T> b) => T.MultiplyAdd(X, b.X, T.MultiplyAdd(Y, b.Y, Z * b.Z));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly LaneVec3<T> Cross(in LaneVec3<T> b) =>
        new((Y * b.Z) - (Z * b.Y), (Z * b.X) - (X * b.Z), (X * b.Y) - (Y * b.X));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int lane, double x, double y, double z)
    {
        Lane.At(ref X, lane) = x;
        Lane.At(ref Y, lane) = y;
        Lane.At(ref Z, lane) = z;
    }
}

internal static class Lane
{
    /// <summary>One double of a vector that lies in memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref double At<T>(ref T vector, int lane)
        where T : unmanaged, ILanes<T> => ref Unsafe.Add(ref Unsafe.As<T, double>(ref vector), lane);

    /// <summary>0, 1, 2, … across the lanes.</summary>
    public static T Indices<T>()
        where T : unmanaged, ILanes<T>
    {
        T indices = default;
        for (int lane = 0; lane < T.Count; lane++)
            At(ref indices, lane) = lane;
        return indices;
    }
}
