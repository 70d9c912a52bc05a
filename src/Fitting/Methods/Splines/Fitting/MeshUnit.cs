using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Fits;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Fitting.Methods.Splines.Fitting;

/// <summary>Builds the mesh and cuts it into sub-domains. Its parts are the summary, the mesh and the pinned values.</summary>
/// <param name="Settings">The settings.</param>
/// <param name="Sample">The sample, which for interpolation is all the data.</param>
/// <param name="Rule">The rule of an automatic mesh for least squares.</param>
/// <param name="Points">The blocks whose rows are the vertices, for a mesh of given points.</param>
internal sealed record MeshUnit(SplineSettings Settings, SampleBlocks Sample, MeshRule? Rule, IReadOnlyList<BlockRef<ObservationBlock>> Points)
    : WorkUnit
{
    public const string Stage = "mesh";

    public override int? Affinity() => 0;

    public static SphericalTriangulation LoadMesh(IUnitContext context) =>
        Cached(context, () => Decode(context.Read(new BlockId(Stage, 0, 1))));

    public static double[] LoadPinned(IUnitContext context) => context.Cached(
        "pinned", () => new BlockReader(context.Read(new BlockId(Stage, 0, 2))).Next<double>().ToArray(),
        values => 8L * values.Length);

    public static (MeshSummary Summary, int[] FirstVertex) ReadSummary(Func<BlockId, byte[]> read)
    {
        var reader = new BlockReader(read(new BlockId(Stage, 0)));
        return (reader.NextValue<MeshSummary>(), reader.Next<int>().ToArray());
    }

    public static byte[] Encode(SphericalTriangulation mesh) => new BlockWriter().Add(mesh.Vertices).Add(mesh.Corners).ToBlock();

    public static SphericalTriangulation Decode(byte[] block)
    {
        var reader = new BlockReader(block);
        return new SphericalTriangulation(reader.Next<Vec3>().ToArray(), reader.Next<int>().ToArray());
    }

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        (SphericalTriangulation mesh, int[] firstVertex, PinnedValues pinned) =
            SplineMesh.Build(Settings, Sample.Load(context), Rule, () => ReadPoints(context));
        Cached(context, () => mesh);
        (double shortest, double median, double longest) = mesh.EdgeLengths();
        var summary = new MeshSummary(
            mesh.Vertices.Length, mesh.TriangleCount, shortest, median, longest, pinned.Merged, pinned.Conflicting);
        return [new BlockWriter().AddValue(summary).Add(firstVertex).ToBlock(), Encode(mesh),
            new BlockWriter().Add(pinned.Values).ToBlock()];
    }

    private static SphericalTriangulation Cached(IUnitContext context, Func<SphericalTriangulation> make) =>
        context.Cached(Stage, make, mesh => mesh.Bytes);

    private Vec3[] ReadPoints(IUnitContext context)
    {
        List<Vec3> points = [];
        foreach (BlockId id in Points)
        {
            var block = context.Open(id);
            points.AddRange(LonLat.ToPoints(block.Longitudes, block.Latitudes));
        }

        return [.. points];
    }
}

/// <summary>Edges are in radians; the last two are the counts of <see cref="PinnedValues"/>.</summary>
internal readonly record struct MeshSummary(
    int Vertices, int Triangles, double ShortestEdge, double MedianEdge, double LongestEdge, long Merged, long Conflicting);
