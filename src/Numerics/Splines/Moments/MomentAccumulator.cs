using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Splines.Pieces;
using Starfit.Numerics.Splines.Tuning;
using Starfit.Numerics.Splines.Uncertainty;

namespace Starfit.Numerics.Splines.Moments;

/// <summary>All that a least-squares fit keeps of its rows, for every triangle: the moments, Σw·f² and the footprint.</summary>
internal sealed unsafe class MomentAccumulator : IDisposable
{
    // With fewer rows to a triangle, their sums are hardly smaller than they are.
    private const int MinRowsPerTriangle = 32;
    private const long MaxMomentBytes = 400 << 20;

    private readonly PieceShape _shape;
    private readonly int _length;
    private readonly AlignedBuffer _moments;
    private readonly double[] _squares;
    private readonly FootprintSums _footprint;

    public MomentAccumulator(PieceShape shape, int triangles)
    {
        _shape = shape;
        _length = TriangleMoments.Length(shape);
        _squares = new double[triangles];
        _moments = new AlignedBuffer((long)_length * triangles);
        _footprint = new FootprintSums(Footprint.Parts(triangles, shape.Degree), 0, triangles);
        Moments(0, triangles).Clear();
    }

    /// <summary>Whether so many rows are better summed for the whole mesh as they come, than sorted by their triangles.</summary>
    public static bool Suits(SplineSettings settings, int triangles, long rows) =>
        !settings.Interpolate
        && SiteSample.Share(rows) < 1
        && rows >= (long)MinRowsPerTriangle * triangles
        && TriangleMoments.Bytes(new SplineSpace(settings.Space).Shape, triangles) <= MaxMomentBytes;

    public static long Bytes(PieceShape shape, int triangles) =>
        TriangleMoments.Bytes(shape, triangles) + FootprintSums.Bytes(Footprint.Parts(triangles, shape.Degree), triangles);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(TriangleRuns rows)
    {
        TriangleMoments.Add(_shape, rows, Moments(0, _squares.Length), 0);
        _footprint.Add(rows);
        double[] values = rows.Values;
        double[] weights = rows.Weights;
        for (int run = 0; run < rows.Triangles.Count; run++)
        {
            double sum = 0;
            for (int i = rows.First[run], end = rows.First[run + 1]; i < end; i++)
                sum += weights[i] * values[i] * values[i];
            _squares[rows.Triangles[run]] += sum;
        }
    }

    public Span<double> Moments(int firstTriangle, int count) =>
        new Span<double>(_moments.Start, _length * _squares.Length).Slice(_length * firstTriangle, _length * count);

    public double Squares(int firstTriangle, int count) => new ArraySegment<double>(_squares, firstTriangle, count).Sum();

    public SiteBin[] Bins(int firstTriangle, int count, double meanWeight) => _footprint.ToBins(firstTriangle, count, meanWeight);

    public void Dispose()
    {
        _moments.Dispose();
        _footprint.Dispose();
    }
}
