using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Splines.Moments;

/// <summary>
/// Turns any number of rows, in any order, into <see cref="TriangleRuns"/>, in bounded memory. It deals them into buckets of
/// neighbouring triangles. A full bucket has some tens of rows to a triangle, and with its part of the mesh fits a core's own
/// cache, where the rows are located and sorted.
/// </summary>
internal sealed unsafe class RowBuckets : IDisposable
{
    private const int TrianglesPerBucket = 256;
    private const int MaxBuckets = 1024;
    private const int Batch = 128;

    // Not a power of two, or the ends of all buckets would compete for the same few places in the cache.
    private const int BucketRows = 6152;

    private readonly TriangleIndex _index;
    private readonly RunSorter _sorter;
    private readonly AlignedBuffer _held;

    // The rows in each bucket.
    private readonly int[] _counts;

    // The numbers in a held row: a longitude, a latitude, a value, and from the first row that has one, a weight.
    private int _stride = 3;

    /// <param name="index">The mesh.</param>
    /// <param name="sink">Takes the runs, whose arrays are then used again. A triangle may come any number of times.</param>
    public RowBuckets(TriangleIndex index, Action<TriangleRuns> sink)
    {
        _index = index;
        _counts = new int[Buckets(index.TriangleCount)];
        _sorter = new RunSorter(index, BucketRows, sink);
        _held = new AlignedBuffer(Bytes(index.TriangleCount) / sizeof(double));
    }

    /// <summary>About the most memory that the buckets take.</summary>
    public static long Bytes(int triangles) => 4L * sizeof(double) * BucketRows * Buckets(triangles);

    /// <summary>Takes rows in degrees, and <paramref name="offset"/> from their values. No weights means 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(
        ReadOnlySpan<double> longitudes, ReadOnlySpan<double> latitudes, ReadOnlySpan<double> values,
        ReadOnlySpan<double> weights, double offset)
    {
        if (_stride == 3 && !weights.IsEmpty)
        {
            Flush();
            _stride = 4;
        }

        TriangleIndex index = _index;
        int[] counts = _counts;
        nint stride = _stride;
        long scale = ((long)counts.Length << 32) / index.TriangleCount;
        double* held = _held.Start;
        int* places = stackalloc int[Batch];
        for (int start = 0, count; start < longitudes.Length; start += count)
        {
            // All places of a batch are found, and asked of the memory, before any is written.
            int bucket = 0;
            int most = Math.Min(Batch, longitudes.Length - start);
            for (count = 0; count < most && counts[bucket] < BucketRows; count++)
            {
                bucket = (int)((index.RoughGuess(longitudes[start + count], latitudes[start + count]) * scale) >> 32);
                places[count] = (bucket * BucketRows) + counts[bucket]++;
                LaneBlocks.Prefetch(held + (places[count] * stride) + 2);
            }

            for (int i = start; i < start + count; i++)
            {
                double* row = held + (places[i - start] * stride);
                row[0] = longitudes[i];
                row[1] = latitudes[i];
                row[2] = values[i] - offset;
                if (stride > 3)
                    row[3] = weights.IsEmpty ? 1 : weights[i];
            }

            if (counts[bucket] == BucketRows)
                Empty(bucket);
        }
    }

    /// <summary>Passes on all rows that are held.</summary>
    public void Flush()
    {
        for (int bucket = 0; bucket < _counts.Length; bucket++)
            Empty(bucket);
    }

    public void Dispose() => _held.Dispose();

    private static int Buckets(int triangles) => Math.Clamp(triangles / TrianglesPerBucket, 1, MaxBuckets);

    private void Empty(int bucket)
    {
        if (_counts[bucket] > 0)
            _sorter.Pass(new(_held.Start + ((nint)bucket * BucketRows * _stride), _counts[bucket] * _stride), _stride);
        _counts[bucket] = 0;
    }
}
