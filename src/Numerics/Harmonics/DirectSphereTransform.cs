using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Harmonics;

/// <summary>Sums every harmonic at every node. It is exact to rounding, and the cheaper way for few nodes.</summary>
internal sealed unsafe class DirectSphereTransform<T>(int degree, Nodes nodes, int threads)
    : NodeTransform(nodes.Count, SphericalHarmonics.Count(degree))
    where T : unmanaged, ILanes<T>
{
    private const int Group = LegendreSums<T>.Group;
    private const int Chunk = 128 * Group;

    private readonly Ring[] _rings = Array.ConvertAll(nodes[1], Ring.At);

    public override long Bytes => nodes.Bytes + ((long)sizeof(Ring) * NodeCount);

    protected override void Forward(double[] coefficients, double[] values)
    {
        Array.Clear(values);
        Threads.For(threads, (NodeCount + Chunk - 1) / Chunk, () => new LegendreSums<T>(degree), (chunk, legendre) =>
        {
            for (int order = 0; order <= degree; order += T.Count)
            {
                legendre.Select(order);
                legendre.Load(coefficients);
                Synthesize(legendre, order, chunk * Chunk, Math.Min(NodeCount, (chunk + 1) * Chunk), values);
            }
        });
    }

    protected override void Adjoint(double[] values, double[] coefficients) =>
        Threads.For(threads, (degree / T.Count) + 1, () => new LegendreSums<T>(degree), (block, legendre) =>
        {
            legendre.Select(block * T.Count);
            Analyze(legendre, block * T.Count, values);
            legendre.Store(coefficients);
        });

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Synthesize(LegendreSums<T> legendre, int order, int start, int end, double[] values)
    {
        RingSums<T>* sums = stackalloc RingSums<T>[Group];
        T orders = Lane.Indices<T>() + T.All(order);
        for (int first = start; first < end; first += Group)
        {
            int count = Math.Min(Group, end - first);
            legendre.Synthesize(_rings.AsSpan(first, count), sums);
            for (int i = 0; i < count; i++)
            {
                (T sin, T cos) = Phases(first + i, orders);
                T side = Hemisphere(first + i);
                values[first + i] += T.Sum(
                    (cos * (sums[i].EvenCos + (side * sums[i].OddCos))) + (sin * (sums[i].EvenSin + (side * sums[i].OddSin))));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Analyze(LegendreSums<T> legendre, int order, double[] values)
    {
        RingSums<T>* sums = stackalloc RingSums<T>[Group];
        T orders = Lane.Indices<T>() + T.All(order);
        for (int first = 0; first < NodeCount; first += Group)
        {
            int count = Math.Min(Group, NodeCount - first);
            for (int i = 0; i < count; i++)
            {
                (T sin, T cos) = Phases(first + i, orders);
                T side = Hemisphere(first + i);
                sin = sin * T.All(values[first + i]);
                cos = cos * T.All(values[first + i]);
                sums[i] = new RingSums<T> { EvenCos = cos, EvenSin = sin, OddCos = side * cos, OddSin = side * sin };
            }

            legendre.Analyze(_rings.AsSpan(first, count), sums);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (T Sin, T Cos) Phases(int node, T orders)
    {
        T longitude = T.All(nodes[0][node]);
        T turns = T.Round(orders * longitude * T.All(1.0 / 360));
        return LonLat.SinCos(T.MultiplyAdd(orders, longitude, turns * T.All(-360)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T Hemisphere(int node) => T.All(nodes[1][node] < 0 ? -1 : 1);
}
