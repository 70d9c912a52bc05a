using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Splines.Uncertainty;

/// <summary>The <see cref="Footprint"/> of a range of triangles, as sums in every bin, for data that come in any order.</summary>
internal sealed unsafe class FootprintSums : IDisposable
{
    private readonly int _parts;
    private readonly int _firstTriangle;
    private readonly int _length;
    private readonly AlignedBuffer _sums;

    /// <param name="parts">The <see cref="Footprint.Parts"/>.</param>
    /// <param name="firstTriangle">Where the range starts.</param>
    /// <param name="triangles">Its length.</param>
    public FootprintSums(int parts, int firstTriangle, int triangles)
    {
        _parts = parts;
        _firstTriangle = firstTriangle;
        _length = checked(parts * parts * triangles);
        _sums = new AlignedBuffer(3L * _length);
        Bins.Clear();
    }

    private Span<Vec3> Bins => new(_sums.Start, _length);

    public static long Bytes(int parts, int triangles) => (long)sizeof(Vec3) * parts * parts * triangles;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(in TriangleRuns rows)
    {
        double[] b1 = rows.B1;
        double[] b2 = rows.B2;
        double[] b3 = rows.B3;
        double[] weights = rows.Weights;
        int parts = _parts;
        Span<Vec3> all = Bins;
        for (int run = 0; run < rows.Triangles.Count; run++)
        {
            int later = rows.Triangles[Math.Min(run + 2, rows.Triangles.Count - 1)];
            LaneBlocks.Prefetch<Vec3>(all.Slice((later - _firstTriangle) * parts * parts, Math.Min(parts * parts, 32)));
            Span<Vec3> bins = all.Slice((rows.Triangles[run] - _firstTriangle) * parts * parts, parts * parts);
            for (int i = rows.First[run], end = rows.First[run + 1]; i < end; i++)
            {
                double scale = 1 / (b1[i] + b2[i] + b3[i]);
                double u = scale * b2[i];
                double v = scale * b3[i];
                bins[Footprint.BinOf(u, v, parts)] += weights[i] * new Vec3(1, u, v);
            }
        }
    }

    /// <summary>Adds bins, with their weights as they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<SiteBin> added)
    {
        Span<Vec3> bins = Bins;
        foreach (SiteBin bin in added)
        {
            (_, double u, double v) = bin.Flat();
            bins[((bin.Triangle - _firstTriangle) * _parts * _parts) + Footprint.BinOf(u, v, _parts)] +=
                bin.Weight * new Vec3(1, u, v);
        }
    }

    /// <summary>The bins that have a site, of some of the triangles, in order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SiteBin[] ToBins(int firstTriangle, int triangles, double meanWeight)
    {
        int each = _parts * _parts;
        int count = 0;
        using Rented<SiteBin> rented = new(each * triangles);
        Span<SiteBin> filled = rented.Span;
        for (int triangle = firstTriangle; triangle < firstTriangle + triangles; triangle++)
        {
            foreach (Vec3 sums in Bins.Slice((triangle - _firstTriangle) * each, each))
            {
                if (sums.X != 0)
                    filled[count++] = SiteBin.Of(triangle, sums, meanWeight);
            }
        }

        return filled[..count].ToArray();
    }

    public void Dispose() => _sums.Dispose();
}
