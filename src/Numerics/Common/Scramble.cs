using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Common;

/// <summary>
/// Random-looking bits that are a fixed function of their input, so that every draw is the same in every process.
/// </summary>
internal static class Scramble
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Of(ulong x)
    {
        // Two rounds of multiplying by the golden ratio's bits and folding the high half down.
        const ulong Golden = 0x9E3779B97F4A7C15;
        x = (x + 1) * Golden;
        x = (x ^ (x >> 32)) * Golden;
        x = (x ^ (x >> 29)) * Golden;
        return x ^ (x >> 32);
    }

    /// <summary>The same bits for all points of one cell of a skewed cubic lattice.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong OfCell(Vec3 point, double side)
    {
        Vec3 scaled = (1 / side) * (point.Skewed() + new Vec3(1.137, 1.291, 1.419));
        return Of(Of(Of((ulong)(long)scaled.X) + (ulong)(long)scaled.Y) + (ulong)(long)scaled.Z);
    }
}
