using System.Text.Json.Nodes;
using Starfit.Benchmarks.Data;
using Starfit.Engine.Planning;
using Starfit.Engine.Running;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Splines.Fitting;
using Starfit.Formats.Grids;
using Starfit.Formats.Models;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Transforms;

namespace Starfit.Benchmarks.Dissertation;

/// <summary>The job that <c>starfit fit</c> runs, in this process, and its values at some probes.</summary>
internal sealed record SplineFit(double[] Values, JsonObject Report)
{
    private const long MemoryBytes = 4L << 30;

    public static SplineFit Run(Sample[] samples, SplineSettings settings, Vec3[] probes) =>
        RunAsync(samples, settings, probes).GetAwaiter().GetResult();

    public double MaxDistance(IEnumerable<double> others) => Values.Zip(others, (ours, other) => Math.Abs(ours - other)).Max();

    private static async Task<SplineFit> RunAsync(Sample[] samples, SplineSettings settings, Vec3[] probes)
    {
        await using var session = new LocalJobSession(Environment.ProcessorCount, MemoryBytes);
        double[] values = [.. samples.Select(sample => sample.Value)];
        var nodes = new Nodes([.. samples.Select(each => each.Longitude)], [.. samples.Select(each => each.Latitude)]);
        byte[] block = new Rows(nodes, values).ToBlock().Bytes;
        var data = new ObservationSet
        {
            Blocks = [new(session.AddInput(block))],
            RowsRead = samples.Length,
            RowsUsed = samples.Length,
            RowsDropped = new Dictionary<string, long>(),
            Mean = values.Average(),
            Minimum = values.Min(),
            Maximum = values.Max(),
            TotalWeight = samples.Length,
            ValueName = "value",
        };
        var job = new SplineFitJob(data, settings, [], new Dictionary<string, GridSpec>());
        JobResult result = await session.RunAsync(job, null, CancellationToken.None);
        ModelFile model = ModelFile.Read([.. result.Outputs["model"].SelectMany(session.Read)], "The model");
        return new SplineFit(SplineModel.Read(model).Spline.Evaluate(probes), result.Report);
    }
}
