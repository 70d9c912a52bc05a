using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Methods.Splines.Fitting;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Schwarz;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Fitting.Methods.Splines.Refits;

/// <summary>
/// A least-squares spline fit that gives what <paramref name="Fit"/> would, and leaves a <see cref="RefitCheckpoint"/>. Where the mesh
/// comes out as it was, only the blocks after the held ones are scanned. docs/datasets.md has the method.
/// </summary>
internal sealed record SplineRefitJob(SplineFitJob Fit, RefitCheckpoint? Last) : JobSpec
{
    private const string NotePart = RefitCheckpoint.Prefix + "note";
    private const string MeshPart = RefitCheckpoint.Prefix + "mesh";
    private const string SamplePart = RefitCheckpoint.Prefix + "sample";
    private const string TilesPart = RefitCheckpoint.Prefix + "tiles";
    private const string StarsPart = RefitCheckpoint.Prefix + "stars";

    private SplineSettings Settings => Fit.Settings;

    private ObservationSet Data => Fit.Data;

    /// <summary>
    /// The share of the tolerance that each of three errors may take: that of the iteration, of sleeping stars, and of keeping
    /// the old offset. The rest is for the fresh fit with which this one must agree.
    /// </summary>
    private double Tolerance => (Settings.Tolerance ?? SchwarzSchedule.DefaultTolerance) / 10;

    /// <summary>Interpolation and a mesh of the data change with every row, so nothing of them can be kept.</summary>
    public static bool Serves(SplineSettings settings) => settings is { Interpolate: false, Mesh: not MeshKind.Data };

    public override double UnitMemory() => Fit.UnitMemory();

    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        (SplineTuning tuning, IReadOnlyList<BlockId> sample, long sampled) = await MeshAsync(context);
        (MeshSummary mesh, int[] firstVertex) = MeshUnit.ReadSummary(context.Read);
        RefitNote? last = await NoteIfSameMeshAsync(context);
        RefitNote? held = Last?.HeldBlocks > 0 ? last : null;
        double slack = Tolerance * Fit.Summary.Range;
        bool mayRest =
            held is { } note && note.Penalty == tuning.Penalty && note.OffsetSensitivity * Math.Abs(Fit.Offset - note.Offset) <= slack;
        double offset = mayRest ? held!.Value.Offset : Fit.Offset;

        Tiling tiling = await TallyAsync(context, mesh, held, offset);
        BlockId? coarse = SchwarzSchedule.NeedsCoarseLevel(Settings, tuning.Penalty, firstVertex)
            ? await context.RunAsync("coarse", "Preparing to solve", new LedgerCoarseUnit(tiling, Fit.Summary.MeanWeight))
            : null;
        var kept = new KeptStars(context, last?.Round, Last?.Part(StarsPart) ?? [], mayRest, slack);
        var stages =
            new StarStages(context, new ProblemBlocks(Settings.Space, tuning.Penalty, tiling), firstVertex, coarse, kept);
        SchwarzOutcome stars =
            await new SchwarzSchedule(stages, Settings with { Tolerance = Tolerance }, firstVertex, Fit.Summary.Range)
            .RunAsync(last?.Round.Clamped != true && Fit.IsPinnedEverywhere(context, tiling, tuning.Penalty, mesh));

        JobResult result = await Fit.ConcludeAsync(
            context, new SolvedSpline(tuning, mesh, tiling, offset, stars, stages), rows => new LedgerResidualUnit(rows));
        var next = new RefitNote(tiling.TrianglesPerTile, offset, Fit.Summary.MeanWeight, tuning.Penalty, kept.Latest, OffsetSensitivity: 1);
        result.Report["rows_read"] = Data.RowsRead - (held is null ? 0 : Last!.HeldRows);
        result.Report["rows_sampled"] = sampled;
        result.Report["subdomains_solved"] = kept.Solved;
        result.Report["refit"] =
            Last is null ? "first" : last is null ? "new mesh" : held is null ? "batches left" : "incremental";
        return result with
        {
            Outputs = new Dictionary<string, IReadOnlyList<BlockId>>(result.Outputs)
            {
                [NotePart] =
                    [await context.RunAsync("note", "Noting the state", new RefitNoteUnit(next, tiling, Settings.Space))],
                [MeshPart] = [.. Enumerable.Range(0, 3).Select(part => new BlockId(MeshUnit.Stage, 0, part))],
                [SamplePart] = sample,
                [TilesPart] = [.. Enumerable.Range(0, tiling.Count()).SelectMany(tile => TileLedger.Of(tile).Blocks())],
                [StarsPart] = [.. KeptStars.Results(stages.Result)],
            },
        };
    }

    /// <summary>
    /// Makes the choices that a fresh fit would. Returns also the blocks to keep for them, and the rows in the sample.
    /// </summary>
    private async Task<(SplineTuning Tuning, IReadOnlyList<BlockId> Sample, long Sampled)> MeshAsync(IPlanContext context)
    {
        bool isSettled =
            Settings is { Mesh: MeshKind.Octahedron or MeshKind.Icosahedron, Smoothing: not null, Tension: not null };
        if (isSettled && Last?.HeldBlocks > 0)
        {
            await context.RunAsync(MeshUnit.Stage, "Meshing", new CopiesUnit(Last.Part(MeshPart)));
            double edge = MeshUnit.ReadSummary(context.Read).Summary.MedianEdge;
            return ((await Fit.Tuner(context).RunAroundAsync(_ => Task.FromResult(edge)))!, [], 0);
        }

        // The share only falls as rows are added, so what a block gave to one sample holds all that it gives to the next.
        double share = SiteSample.Share(Data.RowsUsed);
        IReadOnlyList<BlockId> before = Last?.HeldBlocks > 0 ? Last.Part(SamplePart) : [];
        BlockId[] thinned = isSettled || share >= 1 ? [] : await context.RunAsync(
            "thin", "Sampling", before.As<ObservationBlock>().Concat(Data.Blocks.Skip(before.Count)).Select(block => new ThinUnit(block, share)));
        SplineTuning? tuning =
            await (thinned.Length == 0 ? Fit : Fit with { Data = Data with { Blocks = thinned.As<ObservationBlock>() } }).MeshAsync(context);
        context.Release(SampleBlocks.Stage);
        return (tuning!, thinned, (long)Math.Round(share * Data.RowsUsed));
    }

    private async Task<RefitNote?> NoteIfSameMeshAsync(IPlanContext context)
    {
        if (Last?.Part(NotePart) is not [BlockId note])
            return null;
        var comparison = new SameBlocksUnit(Last.Part(MeshPart)[1], new BlockId(MeshUnit.Stage, 0, 1));
        return context.Read(await context.RunAsync("same-mesh", "Comparing meshes", comparison)) is [1]
            ? new BlockReader(context.Read(note)).NextValue<RefitNote>()
            : null;
    }

    private async Task<Tiling> TallyAsync(IPlanContext context, MeshSummary mesh, RefitNote? held, double offset)
    {
        // Every later refit pays for each tile with few rows to share out, so many rows get fewer tiles than in a fit.
        long tiledRows = Math.Max(Math.Min(Data.RowsUsed, 1 << 20), Data.RowsUsed / 8);
        BlockId[] fresh = [.. Data.Blocks.Skip(held is null ? 0 : Last!.HeldBlocks)];
        Tiling tiling =
            held is { } note
                ? new Tiling(mesh.Triangles, note.TrianglesPerTile, fresh.Length)
                : Tiling.For(mesh.Triangles, Data with { RowsUsed = tiledRows });
        await context.RunAsync(Tiling.Stage, "Locating", fresh.Select(block => new LocateUnit(block, offset, tiling)));
        await context.RunAsync(
            MomentsUnit.Stage, "Summing moments", Enumerable.Range(0, tiling.Count()).Select(tile => new TallyUnit(
            Settings.Space, tiling, tile, Fit.Summary.MeanWeight,
            held is null ? null : TileLedger.Among(Last!.Part(TilesPart), tile),
            offset - (held?.Offset ?? offset), held?.MeanWeight ?? 0)));
        return tiling;
    }
}

/// <summary>The rows of a block that a sample of this share, or of any smaller, can draw.</summary>
internal sealed record ThinUnit(BlockRef<ObservationBlock> Block, double Share) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        var block = context.Open(Block);
        return [block.Pick(SiteSample.Candidates(block.Longitudes, block.Latitudes, Share)).ToBlock()];
    }
}

/// <summary>One byte: 1 where two blocks are equal, else 0.</summary>
internal sealed record SameBlocksUnit(BlockId First, BlockId Second) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context) =>
        [[context.Read(First).AsSpan().SequenceEqual(context.Read(Second)) ? (byte)1 : (byte)0]];
}
