using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Engine.Running;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Fitting.Methods.Expansions.Fitting;
using Starfit.Formats.Grids;
using Starfit.Formats.Models;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Tests.Expansions;

/// <summary>Sums, fits and evaluations as whole jobs in this process, on rows that come in several blocks.</summary>
internal static class Bench
{
    public static double[] Numbers(int count, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(_ => (2 * random.NextDouble()) - 1)];
    }

    public static Nodes Scatter(int count, int seed, double south = -90) => new(
        [.. Numbers(count, seed).Select(u => 180 * u)],
        [.. Numbers(count, 1000 + (77 * seed * seed)).Select(
            u => 180 * double.AsinPi(double.Lerp(double.SinPi(south / 180), 1, (1 + u) / 2)))]);

    /// <summary>Bunge angles that are uniform in the Haar measure.</summary>
    public static Nodes Rotations(int count, int seed)
    {
        Nodes axes = Scatter(count, seed);
        return new Nodes(
            axes[0], [.. axes[1].Select(latitude => 90 - latitude)], [.. Numbers(count, seed + 500).Select(u => 180 * u)]);
    }

    public static Rows Sample(Nodes nodes, Func<Vec3, double> field, double noise = 0) => new(
        nodes, [.. LonLat.ToPoints(nodes[0], nodes[1]).Zip(
            Numbers(nodes.Count, 99), (p, u) => field(p) + (noise * Math.Sqrt(3) * u))], null);

    public static double Distance(IEnumerable<double> a, IEnumerable<double> b) =>
        a.Zip(b, (x, y) => double.IsNaN(x - y) ? double.MaxValue : Math.Abs(x - y)).Max();

    public static double Rms(IEnumerable<double> a, IEnumerable<double> b) =>
        Math.Sqrt(a.Zip(b, (x, y) => (x - y) * (x - y)).Average());

    public static Task<(double[] Values, JsonObject Report)> SumAsync(
        Rows sources, Nodes targets, RadialKernel kernel, SumRecipe recipe = null, double tolerance = 1e-10, int threads = 2) =>
        ValuesAsync(threads, session => new SumJob(
            Store(session.AddInput, sources), Blocks(session.AddInput, new Rows(targets)), targets.Count, kernel, recipe,
            tolerance, 2L << 30));

    public static async Task<(byte[] Model, JsonObject Report)> FitAsync(
        Rows rows, ExpansionSettings settings, int threads = 2, int? blockRows = null)
    {
        await using var session = new LocalJobSession(threads, 2L << 30);
        ObservationSet data = Store(session.AddInput, rows, blockRows);
        JobResult result = await RunAsync(session, new ExpansionFitJob(data, settings, new Dictionary<string, GridSpec>()));
        return (session.Read(result.Outputs["model"][0]), JsonNode.Parse(result.Report.ToJsonString()).AsObject());
    }

    public static ExpansionModel Read(byte[] model) => ExpansionModel.Read(ModelFile.Read(model, "model"));

    public static async Task<double[]> EvaluateAsync(
        byte[] model, Nodes nodes, SphereView view = null, string output = "values") =>
        (await ValuesAsync(2, session => new ExpansionValuesJob(
            Read(model).AddTo(session.AddInput), Blocks(session.AddInput, new Rows(nodes, null, null)), nodes.Count, null, view),
            output))
                .Values;

    private static async Task<(double[] Values, JsonObject Report)> ValuesAsync(
        int threads, Func<IJobSession, JobSpec> job, string output = "values")
    {
        await using var session = new LocalJobSession(threads, 2L << 30);
        JobResult result = await RunAsync(session, job(session));
        return ([.. result.Outputs[output].As<double[]>().SelectMany(session.ReadArray)], result.Report);
    }

    /// <summary>The job goes through JSON, as on its way to a cluster.</summary>
    public static Task<JobResult> RunAsync(LocalJobSession session, JobSpec job) =>
        session.RunAsync(JobCodec.Default.ReadJob(JobCodec.Default.Write(job)), null, TestContext.Current.CancellationToken);

    /// <summary>Blocks of so many rows, or else a third of the rows and then the rest.</summary>
    public static BlockRef<ObservationBlock>[] Blocks(Func<byte[], BlockId> add, Rows rows, int? blockRows = null)
    {
        IEnumerable<Range> ranges = blockRows is { } size
            ? Enumerable.Range(0, rows.Count).Chunk(size).Select(chunk => chunk[0]..(chunk[^1] + 1))
            : [Range.EndAt(rows.Count / 3), Range.StartAt(rows.Count / 3)];
        return [.. ranges.SelectMany(range => rows.Slice(range).AddTo(add))];
    }

    public static ObservationSet Store(Func<byte[], BlockId> add, Rows rows, int? blockRows = null)
    {
        double total = rows.Weights?.Sum() ?? rows.Count;
        return new ObservationSet
        {
            Blocks = Blocks(add, rows, blockRows),
            RowsRead = rows.Count,
            RowsUsed = rows.Count,
            RowsDropped = new Dictionary<string, long>(),
            Mean = rows.Values.Select((value, row) => value * rows.WeightOf(row)).Sum() / total,
            Minimum = rows.Values.Min(),
            Maximum = rows.Values.Max(),
            TotalWeight = total,
            ValueName = "value",
            Domain = rows.Nodes.Columns.Length switch { 2 => Domain.Sphere, 3 => Domain.Rotation, _ => Domain.Bisphere },
        };
    }
}
