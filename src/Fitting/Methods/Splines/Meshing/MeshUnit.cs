using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Fits;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Fitting.Methods.Splines.Meshing;

/// <summary>Builds the mesh and cuts it into sub-domains.</summary>
/// <param name="Settings">The settings.</param>
/// <param name="Sample">The sample, which for interpolation is all the data.</param>
/// <param name="Rule">The rule of an automatic mesh for least squares.</param>
/// <param name="Points">The blocks whose rows are the vertices, for a mesh of given points.</param>
internal sealed record MeshUnit(
    SplineSettings Settings, SampleBlocks Sample, MeshRule? Rule, IReadOnlyList<BlockRef<ObservationBlock>> Points) : WorkUnit
{
    public const string Stage = "mesh";

    public static readonly Part<MeshSummary> Summary = new(0);
    public static readonly Part<int[]> FirstVertex = new(1);
    public static readonly Part<MeshContent> Mesh = new(2);
    private static readonly Part<double[]> Pinned = new(3);

    /// <summary>Those of this job's mesh.</summary>
    public static MeshBlocks Blocks => BlocksIn(Stage);

    public override int? Affinity() => 0;

    public static MeshBlocks BlocksIn(string stage)
    {
        var unit = new UnitRef(stage, 0);
        return new MeshBlocks(unit.Get(Summary), unit.Get(FirstVertex), unit.Get(Mesh));
    }

    public static SphericalTriangulation LoadMesh(IUnitContext context) =>
        Cached(context, () => context.Decode(Blocks.Mesh).Mesh);

    public static double[] LoadPinned(IUnitContext context) =>
        context.Cached("pinned", () => context.ReadArray(new UnitRef(Stage, 0).Get(Pinned)), values => 8L * values.Length);

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        var built = SplineMesh.Build(Settings, Sample.Load(context), Rule, () => ReadPoints(context));
        Cached(context, () => built.Mesh);
        return new UnitOutput
        {
            { Summary, Block.OfValue(built.Summarize()) },
            { FirstVertex, Block.Of(built.FirstVertex) },
            { Mesh, new MeshContent(built.Mesh).ToBlock() },
            { Pinned, Block.Of(built.Pinned.Values) },
        };
    }

    private static SphericalTriangulation Cached(IUnitContext context, Func<SphericalTriangulation> make) =>
        context.Cached(Stage, make, mesh => mesh.Bytes);

    private Vec3[] ReadPoints(IUnitContext context)
    {
        List<Vec3> points = [];
        foreach (BlockRef<ObservationBlock> rows in Points)
        {
            ObservationBlock block = context.Open(rows);
            points.AddRange(LonLat.ToPoints(block.Longitudes, block.Latitudes));
        }

        return [.. points];
    }
}

/// <summary>Stands in for the <see cref="MeshUnit"/> of a least-squares fit, with a mesh that is known.</summary>
internal sealed record CopiedMeshUnit(MeshBlocks Known) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context) => new UnitOutput
    {
        { MeshUnit.Summary, context.Copy(Known.Summary) },
        { MeshUnit.FirstVertex, context.Copy(Known.FirstVertex) },
        { MeshUnit.Mesh, context.Copy(Known.Mesh) },
    };
}

/// <summary>A mesh, with the vertex at which each sub-domain starts, and the last ends.</summary>
internal sealed record MeshBlocks(BlockRef<MeshSummary> Summary, BlockRef<int[]> FirstVertex, BlockRef<MeshContent> Mesh);

internal sealed record MeshContent(SphericalTriangulation Mesh) : IBlockContent<MeshContent>
{
    public static MeshContent Decode(BlockReader reader) =>
        new(new SphericalTriangulation(reader.Next<Vec3>().ToArray(), reader.Next<int>().ToArray()));

    public BlockWriter Encode(BlockWriter writer) => writer.Add(Mesh.Vertices).Add(Mesh.Corners);
}
