using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Splines.Moments;

/// <summary>
/// Locates up to <paramref name="capacity"/> rows at a time and sorts them into runs, in arrays that it reuses.
/// </summary>
internal sealed class RunSorter(TriangleIndex index, int capacity, Action<TriangleRuns> sink)
{
    // So many rows are located together that their points and coordinates stay in the first-level cache.
    private const int Batch = 256;

    private readonly double[] _longitudes = Column(Batch);
    private readonly double[] _latitudes = Column(Batch);
    private readonly Vec3[] _points = new Vec3[Batch];
    private readonly Vec3[] _barycentric = new Vec3[capacity];
    private readonly int[] _triangles = new int[capacity];
    private readonly TriangleRuns _runs = new(
        new int[capacity + 1], new int[capacity + 1],
        Column(capacity), Column(capacity), Column(capacity), Column(capacity), Column(capacity));

    // For each triangle of the mesh, its number of rows and then its next place. All zero between two sorts.
    private readonly int[] _tally = new int[index.TriangleCount];

    /// <summary>Takes rows of a longitude, a latitude, a value and, if <paramref name="stride"/> is 4, a weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Pass(ReadOnlySpan<double> rows, int stride)
    {
        double[] longitudes = _longitudes;
        double[] latitudes = _latitudes;
        int total = rows.Length / stride;
        for (int start = 0; start < total; start += Batch)
        {
            Span<int> triangles = _triangles.AsSpan(start, Math.Min(Batch, total - start));
            for (int i = 0, at = start * stride; i < triangles.Length; i++, at += stride)
                triangles[i] = index.Guess(longitudes[i] = rows[at], latitudes[i] = rows[at + 1]);
            LonLat.ToPoints(longitudes.AsSpan(0, triangles.Length), latitudes.AsSpan(0, triangles.Length), _points);
            index.Locate(_points.AsSpan(0, triangles.Length), triangles, _barycentric.AsSpan(start));
        }

        sink(Sort(_triangles.AsSpan(0, total), rows, stride));
    }

    private static double[] Column(int length) => new double[length + SimdDispatch.MaxLanes];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private TriangleRuns Sort(ReadOnlySpan<int> triangles, ReadOnlySpan<double> rows, int stride)
    {
        int[] tally = _tally;
        int[] met = _runs.Triangles.Array!;
        int[] first = _runs.First;
        int runs = 0;
        foreach (int triangle in triangles)
        {
            met[runs] = triangle;
            runs += tally[triangle]++ == 0 ? 1 : 0;
        }

        for (int run = 0; run < runs; run++)
        {
            first[run + 1] = first[run] + tally[met[run]];
            tally[met[run]] = first[run];
        }

        double[] b1 = _runs.B1;
        double[] b2 = _runs.B2;
        double[] b3 = _runs.B3;
        double[] values = _runs.Values;
        Vec3[] barycentric = _barycentric;
        double[] weights = _runs.Weights;
        if (stride == 3)
            Array.Fill(weights, 1);
        for (int i = 0; i < triangles.Length; i++)
        {
            int at = tally[triangles[i]]++;
            (b1[at], b2[at], b3[at]) = barycentric[i];
            values[at] = rows[(i * stride) + 2];
            if (stride > 3)
                weights[at] = rows[(i * stride) + 3];
        }

        for (int run = 0; run < runs; run++)
            tally[met[run]] = 0;
        return _runs with { Triangles = new(met, 0, runs) };
    }
}
