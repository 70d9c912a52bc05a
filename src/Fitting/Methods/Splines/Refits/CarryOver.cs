using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.Splines.Fits;

namespace Starfit.Fitting.Methods.Splines.Refits;

/// <summary>What a refit can take over from the fit before.</summary>
/// <param name="Kind">The word for it in the report.</param>
/// <param name="Offset">What to take from the values: the old offset, where that lets old solutions stand.</param>
internal sealed record CarryOver(string Kind, double Offset)
{
    /// <summary>The sums of each tile, moved to this fit's offset and mean weight; null if all rows must be scanned.</summary>
    public KeptTile[]? Sums { get; private init; }

    /// <summary>The size of those tiles.</summary>
    public int? TrianglesPerTile { get; private init; }

    /// <summary>How many of the first blocks the sums stand for.</summary>
    public int Blocks { get; private init; }

    /// <summary>The rows that were read to make those blocks.</summary>
    public long Rows { get; private init; }

    /// <summary>The last round of the fit before, if the mesh is the same.</summary>
    public StarRound? Round { get; private init; }

    /// <summary>The results of that round.</summary>
    public KeptStar[] Stars { get; private init; } = [];

    /// <summary>Whether nothing but added rows has changed the problem. If not, the old rims are only a start.</summary>
    public bool SolutionsStand { get; private init; }

    /// <param name="context">The plan's context, in which the mesh is built.</param>
    /// <param name="kept">What the fit before left.</param>
    /// <param name="setup">The choices of this fit.</param>
    /// <param name="slack">How far the field may be off for keeping the old offset, in the data's units.</param>
    public static async Task<CarryOver> FindAsync(IPlanContext context, KeptFit? kept, SplineSetup setup, double slack)
    {
        if (kept is null)
            return new CarryOver("first", setup.Offset);
        if (!context.ReadValue(await context.ComputeAsync("same-mesh", "Comparing meshes", new SameMeshUnit(kept.Mesh.Mesh))))
            return new CarryOver("new mesh", setup.Offset);

        RefitState last = context.ReadValue(kept.State);
        if (kept.HeldBlocks == 0)
            return new CarryOver("batches left", setup.Offset) { Round = last.Round, Stars = kept.Stars };

        bool stand = last.Penalty == setup.Penalty && last.OffsetSensitivity * Math.Abs(setup.Offset - last.Offset) <= slack;
        double offset = stand ? last.Offset : setup.Offset;
        double weightScale = last.MeanWeight / setup.Data.MeanWeight;
        return new CarryOver("incremental", offset)
        {
            Sums = [.. kept.Tiles.Select(tile => tile with { OffsetRise = offset - last.Offset, WeightScale = weightScale })],
            TrianglesPerTile = last.TrianglesPerTile,
            Blocks = kept.HeldBlocks,
            Rows = kept.HeldRows,
            Round = last.Round,
            Stars = kept.Stars,
            SolutionsStand = stand,
        };
    }
}
