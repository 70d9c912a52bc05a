using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Pieces;
using Starfit.Numerics.Splines.Uncertainty;

namespace Starfit.Fitting.Methods.Splines.Sums;

/// <summary>Some of the rows of one tile, or sums that stand for them.</summary>
internal abstract record TileTerm
{
    public abstract void AddTo(TileSums sums, IUnitContext context);
}

/// <summary>The number of a tile's triangles that have a row, and Σw·f² of its rows.</summary>
internal readonly record struct TileTotals(int FilledTriangles, double Squares);

/// <summary>
/// The sums of a tile's rows, or of some of them. The moments are those of each triangle in turn, or none if all are zero.
/// </summary>
internal sealed record TileSumBlocks(BlockRef<TileTotals> Totals, BlockRef<double[]> Moments, BlockRef<SiteBin[]> Footprint)
    : TileTerm
{
    /// <summary>The number of parts that they take of a unit's result.</summary>
    public const int Parts = 3;

    private static readonly Part<TileTotals> TotalsPart = new(0);
    private static readonly Part<double[]> MomentsPart = new(1);
    private static readonly Part<SiteBin[]> FootprintPart = new(2);

    /// <summary>The sums that a unit gave; where it gave those of several tiles, the ones at some place among them.</summary>
    public static TileSumBlocks Of(UnitRef unit, int place = 0) => new(
        unit.Get(TotalsPart + (Parts * place)), unit.Get(MomentsPart + (Parts * place)),
        unit.Get(FootprintPart + (Parts * place)));

    public static void Write(
        UnitOutput output, int place, PieceShape shape, Block<double[]> moments, double squares, Block<SiteBin[]> footprint)
    {
        var totals = new TileTotals(TriangleMoments.CountFilled(shape, moments.AsSpan()), squares);
        output.Add(TotalsPart + (Parts * place), Block.OfValue(totals));
        output.Add(MomentsPart + (Parts * place), moments);
        output.Add(FootprintPart + (Parts * place), footprint);
    }

    public override void AddTo(TileSums sums, IUnitContext context) => AddTo(sums, context, context.Copy(Footprint));

    /// <summary>Adds them with another footprint in place of their own.</summary>
    public void AddTo(TileSums sums, IUnitContext context, Block<SiteBin[]> footprint)
    {
        double squares = context.ReadValue(Totals).Squares;
        context.BorrowSpan(Moments, moments => sums.Add(moments, squares, footprint));
    }
}

/// <summary>The sums of one tile, while its terms are added.</summary>
internal sealed class TileSums
{
    private readonly Tiling _tiling;
    private readonly int _tile;
    private readonly PieceShape _shape;
    private readonly MomentSums _weighted;
    private readonly List<Block<SiteBin[]>> _footprints = [];
    private readonly HashSet<int> _changed = [];
    private MomentSums? _plain;

    public TileSums(Tiling tiling, int tile)
    {
        _tiling = tiling;
        _tile = tile;
        _shape = tiling.Shape;
        int triangles = tiling.Detail == SumDetail.Footprint ? 0 : tiling.SizeOf(tile);
        _weighted = new MomentSums(ArrayBlocks.Zeros<double>(checked(triangles * TriangleMoments.Length(_shape))));
        if (tiling.Detail == SumDetail.Reusable)
            _weighted.Offsets = new OffsetSums(new double[triangles * _shape.Length()], 0, 0);
    }

    public void Add(LocatedData rows)
    {
        AddFootprint(Block.Of(Footprint.Of(rows, _tiling.Triangles, _shape.Degree, _tiling.MeanWeight)));
        if (_tiling.Detail == SumDetail.Footprint)
            return;

        TriangleRuns runs = rows.ToRuns();
        int first = _tiling.StartOf(_tile);
        if (_tiling.Detail == SumDetail.Reusable)
        {
            _changed.UnionWith(rows.Points.Triangles);
            _plain ??= rows.Weights.AsSpan().ContainsAnyExcept(1.0) ? _weighted.Copy() : null;
            _plain?.Add(_shape, runs with { Weights = [.. Enumerable.Repeat(1.0, runs.Weights.Length)] }, first);
        }

        _weighted.Add(_shape, runs, first);
    }

    public void Add(ReadOnlySpan<double> moments, double squares, Block<SiteBin[]> footprint)
    {
        _weighted.Add(moments, squares);
        AddFootprint(footprint);
    }

    /// <summary>Takes the refit's sums of all that was added so far, and then lowers all those values by a constant.</summary>
    public void Resume(RefitSums sums, double constant)
    {
        (_weighted.Offsets, _plain) = sums;
        _weighted.Lower(_shape, constant);
        _plain?.Lower(_shape, constant);
    }

    public UnitOutput ToOutput()
    {
        var output = new UnitOutput();
        TileSumBlocks.Write(output, 0, _shape, _weighted.Moments, _weighted.Squares, MergeFootprints());
        if (_weighted.Offsets is { } offsets)
        {
            output.Add(TileSumsUnit.ForRefit, new RefitSums(offsets, _plain).ToBlock());
            output.Add(TileSumsUnit.ChangedTriangles, Block.Of([.. _changed]));
        }

        return output;
    }

    private void AddFootprint(Block<SiteBin[]> footprint)
    {
        if (!footprint.AsSpan().IsEmpty)
            _footprints.Add(footprint);
    }

    private Block<SiteBin[]> MergeFootprints()
    {
        if (_footprints.Count <= 1)
            return _footprints.Count == 0 ? ArrayBlocks.Zeros<SiteBin>(0) : _footprints[0];

        int first = _tiling.StartOf(_tile);
        int count = _tiling.SizeOf(_tile);
        using var merged = new FootprintSums(Footprint.Parts(_tiling.Triangles, _shape.Degree), first, count);
        foreach (Block<SiteBin[]> footprint in _footprints)
            merged.Add(footprint.AsSpan());
        return Block.Of(merged.ToBins(first, count, meanWeight: 1));
    }
}
