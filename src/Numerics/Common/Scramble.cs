using System.Runtime.CompilerServices;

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
}
