using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Engine.Running;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Splines.Evaluating;
using Starfit.Fitting.Methods.Splines.Fitting;
using Starfit.Fitting.Models;
using Starfit.Formats.Grids;
using Starfit.Formats.Models;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Tests.Splines;

/// <summary>A whole fit in this process, and fields and sites to give it.</summary>
internal sealed record Fit(byte[] Model, JsonObject Report)
{
    /// <summary>Spread evenly, and on no mesh's vertices.</summary>
    public static readonly Vec3[] Probes = [.. Polyhedra.Icosahedron(5).Vertices.Select(v => v.Skewed())];

    public Spline Spline { get; } = SplineModel.Read(ModelFile.Read(Model, "model")).Spline;

    public double this[string key] => double.Parse(Report[key].ToJsonString(), System.Globalization.CultureInfo.InvariantCulture);

    public static double Smooth(Vec3 p) => 1 + (0.3 * Math.Pow(p.X, 8)) + Math.Exp(0.2 * Math.Pow(p.Y, 3));

    public static double Wavy(Vec3 p) => (Math.Sin(9 * p.X) * Math.Cos(7 * p.Y)) + Math.Sin((11 * p.Z) + (3 * p.X));

    /// <summary>
    /// Random sites where <paramref name="covered"/> holds, with uniform noise of the given standard deviation.
    /// </summary>
    public static Site[] Sites(int count, Func<Vec3, double> field, double noise = 0, Func<Vec3, bool> covered = null)
    {
        var random = new Random(count);
        double Next() => (2 * random.NextDouble()) - 1;
        return [.. Enumerable.Range(0, int.MaxValue)
            .Select(_ => LonLat.ToPoint(180 * Next(), double.RadiansToDegrees(Math.Asin(Next()))))
            .Where(covered ?? (_ => true))
            .Take(count)
            .Select(point => new Site(point, field(point) + (noise * Math.Sqrt(3) * Next()), 1))];
    }

    public static async Task<Fit> Of(
        Site[] sites, SplineSettings settings, int threads = 2, long memory = 2L << 30, Site[] mesh = null)
    {
        await using var session = new LocalJobSession(threads, memory);
        ObservationSet data = Describe(sites, [.. sites.Chunk(7000).Select(rows => Add(session, rows))]);
        BlockRef<ObservationBlock>[] vertices = mesh is null ? [] : [Add(session, mesh)];
        JobResult result = await session.RunAsync(
            new SplineFitJob(data, settings, vertices, new Dictionary<string, GridSpec>()), null,
            TestContext.Current.CancellationToken);
        return new Fit(session.Read(result.Outputs["model"][0]), result.Report);
    }

    /// <summary>The outputs of an evaluation at some longitudes and latitudes, by name; and its report.</summary>
    public async Task<(Dictionary<string, double[]> Fields, JsonObject Report)> At(
        (double Lon, double Lat)[] points, FieldRequest request)
    {
        await using var session = new LocalJobSession(2, 2L << 30);
        var targets = new Rows(new Nodes([.. points.Select(p => p.Lon)], [.. points.Select(p => p.Lat)]));
        var job = new EvaluateJob(new(session.AddInput(Model)), [new(session.AddInput(targets.ToBlock().Bytes))], request);
        JobResult result = await session.RunAsync(job, null, TestContext.Current.CancellationToken);
        double[] Read(BlockId block) => MemoryMarshal.Cast<byte, double>(session.Read(block).AsSpan()).ToArray();
        return (result.Outputs.ToDictionary(output => output.Key, output => Read(output.Value[0])), result.Report);
    }

    public double MaxError(Func<Vec3, double> field, Func<Vec3, bool> where = null) => Errors(field, where).Max(Math.Abs);

    public double RmsError(Func<Vec3, double> field, Func<Vec3, bool> where = null) =>
        Math.Sqrt(Errors(field, where).Average(e => e * e));

    public double DistanceTo(Fit other) =>
        Spline.Evaluate(Probes).Zip(other.Spline.Evaluate(Probes), (a, b) => Math.Abs(a - b)).Max();

    public static ObservationSet Describe(Site[] sites, BlockRef<ObservationBlock>[] blocks) => new()
    {
        Blocks = blocks,
        RowsRead = sites.Length,
        RowsUsed = sites.Length,
        RowsDropped = new Dictionary<string, long>(),
        Mean = sites.Sum(site => site.Weight * site.Value) / sites.Sum(site => site.Weight),
        Minimum = sites.Min(site => site.Value),
        Maximum = sites.Max(site => site.Value),
        TotalWeight = sites.Sum(site => site.Weight),
        ValueName = "value",
    };

    public static BlockRef<ObservationBlock> Add(IJobSession session, Site[] rows) => new(session.AddInput(Encode(rows)));

    public static byte[] Encode(Site[] rows) => new Rows(
        new Nodes(
            [.. rows.Select(row => LonLat.Of(row.Point).Longitude)],
            [.. rows.Select(row => LonLat.Of(row.Point).Latitude)]),
        [.. rows.Select(row => row.Value)],
        [.. rows.Select(row => row.Weight)]).ToBlock().Bytes;

    private IEnumerable<double> Errors(Func<Vec3, double> field, Func<Vec3, bool> where)
    {
        Vec3[] points = [.. Probes.Where(where ?? (_ => true))];
        return Spline.Evaluate(points).Zip(points, (value, point) => value - field(point));
    }
}
