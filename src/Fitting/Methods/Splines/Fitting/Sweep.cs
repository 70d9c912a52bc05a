using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Pieces;
using Starfit.Numerics.Splines.Tuning;
using Starfit.Numerics.Splines.Uncertainty;

namespace Starfit.Fitting.Methods.Splines.Fitting;

/// <summary>
/// The way through rows that far outnumber the triangles. Where a <see cref="LocateUnit"/> stores every row again, each of these
/// <paramref name="Units"/> reads many blocks and keeps only their sums, for the whole mesh.
/// </summary>
internal sealed record Sweep(FullSpace? Space, Tiling Tiling, int Units, double MeanWeight)
{
    public const string Stage = "sweep";

    // With fewer rows to a triangle, their sums are hardly smaller than they are.
    private const int MinRowsPerTriangle = 32;
    private const long MaxMomentBytes = 400 << 20;

    // A unit writes about 900 bytes a triangle, so this many rows make that a small part of its work.
    private const int UnitRowsPerTriangle = 200;
    private const int MinUnitRows = 1 << 23;

    // The share of Σw·f² under which rounding spoils the residuals that the moments give.
    private const double Resolved = 1e-12;

    /// <summary>Null where the rows are better located and kept.</summary>
    public static Sweep? For(SplineSettings settings, Tiling tiling, ObservationSet data)
    {
        long units = (data.RowsUsed / Math.Max(MinUnitRows, (long)UnitRowsPerTriangle * tiling.Triangles)) + 1;
        var sweep = new Sweep(
            settings.Space, tiling, (int)Math.Min(data.Blocks.Count, units + (units % 2)), data.TotalWeight / data.RowsUsed);
        bool isDense = SiteSample.Share(data.RowsUsed) < 1 && data.RowsUsed >= (long)MinRowsPerTriangle * tiling.Triangles;
        return isDense && !settings.Interpolate && sweep.MomentBytes() <= MaxMomentBytes ? sweep : null;
    }

    public PieceShape Shape() => new SplineSpace(Space).Shape;

    public int FootprintParts() => Footprint.Parts(Tiling.Triangles, Shape().Degree);

    public long MomentBytes() => (long)sizeof(double) * TriangleMoments.Length(Shape()) * Tiling.Triangles;

    public IEnumerable<WorkUnit> Over(IReadOnlyList<BlockRef<ObservationBlock>> blocks, double offset)
    {
        int Start(int unit) => (int)((long)blocks.Count * unit / Units);
        return Enumerable.Range(0, Units)
            .Select(unit => new SweepUnit(this, [.. blocks.Take(Start(unit)..Start(unit + 1))], offset));
    }

    /// <summary>
    /// The sums of the squared residuals. The moments give the weighted one, and the sample the ratio of the plain one to that.
    /// The sample gives both where the fit is too close for the moments to tell.
    /// </summary>
    /// <param name="context">The plan's context.</param>
    /// <param name="ofMoments">The sum of what the <see cref="SweptResidualUnit"/>s gave.</param>
    /// <param name="sample">The result of the <see cref="SampleResidualUnit"/>.</param>
    public TileFit Judge(IPlanContext context, TileFit ofMoments, BlockId sample)
    {
        (double plain, double weighted) = new BlockReader(context.Read(sample)).NextValue<(double, double)>();
        double ofValues = Enumerable.Range(0, Tiling.Count()).Sum(tile => SweptTileUnit.ReadSquares(context.Read, tile));
        return ofMoments.WeightedSquares > Resolved * ofValues && weighted > 0
            ? ofMoments with { Squares = ofMoments.WeightedSquares * (plain / weighted) }
            : ofMoments with { Squares = plain, WeightedSquares = weighted };
    }
}
