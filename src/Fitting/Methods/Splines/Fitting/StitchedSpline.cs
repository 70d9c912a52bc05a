using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Methods.Splines.Evaluating;
using Starfit.Formats.Models;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Schwarz;
using Starfit.Numerics.Splines.Uncertainty;

namespace Starfit.Fitting.Methods.Splines.Fitting;

/// <summary>The spline, less its offset, that the stars of one stage make up.</summary>
internal sealed record StitchedSpline(string StarStage, int Stars, FullSpace? Space)
{
    public Spline Load(IUnitContext context) => context.Cached(
        "stitched",
        () => new SplineSpace(Space).Create(
            MeshUnit.LoadMesh(context),
            Stitching.Join(Enumerable.Range(0, Stars).Select(star => StarUnit.ReadOwned(context, StarStage, star))),
            0),
        spline => 8L * spline.Unknowns.Length);
}

/// <summary>How the spline stands to one tile's data: sums of squared residuals, its worst excursion and its integral.</summary>
internal readonly record struct TileFit(double Squares, double WeightedSquares, Overshoot Overshoot, double Integral);

/// <summary>Compares the spline with one tile's data. Its parts are a <see cref="TileFit"/> and the data's footprint.</summary>
/// <param name="Spline">The spline.</param>
/// <param name="Tiling">The data.</param>
/// <param name="Tile">The tile.</param>
/// <param name="Minimum">The least datum, less the offset.</param>
/// <param name="Maximum">The greatest.</param>
/// <param name="MeanWeight">The mean weight of all data.</param>
internal sealed record ResidualUnit(
    StitchedSpline Spline, Tiling Tiling, int Tile, double Minimum, double Maximum, double MeanWeight)
    : WorkUnit
{
    /// <summary>A <see cref="BorderJumpUnit"/>, then the tiles, and after a sweep the sample.</summary>
    public const string Stage = "residuals";

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        Spline spline = Spline.Load(context);
        double squares = 0;
        double weightedSquares = 0;
        List<SiteBin> marks = [];
        foreach (LocatedData data in Tiling.Read(context, Tile))
        {
            (double plain, double weighted) = data.SquaredResiduals(spline.Evaluate(data.Points));
            squares += plain;
            weightedSquares += weighted;
            marks.AddRange(Footprint.Of(data, Tiling.Triangles, spline.Shape.Degree, MeanWeight));
        }

        return [Judge(spline, squares, weightedSquares), new BlockWriter().Add(marks.ToArray()).ToBlock()];
    }

    /// <summary>The first part, given the sums.</summary>
    public byte[] Judge(Spline spline, double squares, double weightedSquares)
    {
        int first = Tile * Tiling.TrianglesPerTile;
        int count = Tiling.SizeOf(Tile);
        var overshoot = Overshoot.Find(spline, first, count, Minimum, Maximum);
        return new BlockWriter().AddValue(
            new TileFit(squares, weightedSquares, overshoot, spline.Integral(first, count))).ToBlock();
    }
}

/// <summary>The <see cref="Stitching.BorderJump"/> in value, then in slope.</summary>
internal sealed record BorderJumpUnit(StitchedSpline Spline) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        int[] firstVertex = Spline.Stars == 1 ? [] : MeshUnit.ReadSummary(context.Read).FirstVertex;
        (double value, double slope) = Stitching.BorderJump(Spline.Load(context), firstVertex);
        return [new BlockWriter().AddValue(value).AddValue(slope).ToBlock()];
    }
}

/// <summary>The bytes of the model file, with <paramref name="Description"/> as the JSON of its header.</summary>
internal sealed record ModelUnit(
    StitchedSpline Spline, double Offset, Penalty Penalty, int Tiles, long Rows, double MeanWeight, double WeightedSquares,
    string Description) : WorkUnit
{
    public const string Stage = "model";

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        byte[][] tiles = [.. Enumerable.Range(1, Tiles).Select(unit => context.Read(new BlockId(ResidualUnit.Stage, unit, 1)))];
        SiteBin[] marks = GC.AllocateUninitializedArray<SiteBin>(tiles.Sum(tile => new BlockReader(tile).Next<SiteBin>().Length));
        int filled = 0;
        foreach (byte[] tile in tiles)
        {
            ReadOnlySpan<SiteBin> some = new BlockReader(tile).Next<SiteBin>();
            some.CopyTo(marks.AsSpan(filled));
            filled += some.Length;
        }

        Spline spline = Spline.Load(context);
        SplineSpace space = new SplineSpace(Spline.Space);
        var fit = new FittedSpline
        {
            Spline = space.Create(spline.Mesh, spline.Unknowns, Offset),
            Space = space,
            Penalty = Penalty,
            FirstVertex = MeshUnit.ReadSummary(context.Read).FirstVertex,
            Footprint = marks,
            Rows = Rows,
            MeanWeight = MeanWeight,
            WeightedSquares = WeightedSquares,
        };
        SplineFields.Cached(context, new BlockId(Stage, 0), () => fit);
        return [SplineModel.Write(fit, JsonNode.Parse(Description)!.AsObject())];
    }
}
