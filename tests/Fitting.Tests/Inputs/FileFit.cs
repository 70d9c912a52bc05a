using Starfit.Engine.Planning;
using Starfit.Engine.Running;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Splines.Fitting;
using Starfit.Fitting.Tests.Splines;
using Starfit.Formats.Grids;
using Starfit.Formats.Rows;
using Starfit.Numerics.Splines;

namespace Starfit.Fitting.Tests.Inputs;

/// <summary>A fit from files, with all that reading them found.</summary>
internal sealed record FileFit(Fit Fit, ObservationSet Data, IReadOnlyList<string> Warnings)
{
    public static async Task<FileFit> Of(string[] paths, ReadOptions options, SplineSettings settings)
    {
        await using var session = new LocalJobSession(2, 2L << 30);
        IngestResult input = new Ingest(session.AddInput, options) { Threads = 2 }.ReadObservations(paths);
        JobResult result = await session.RunAsync(
            new SplineFitJob(input.Data, settings, [], new Dictionary<string, GridSpec>()), null,
            TestContext.Current.CancellationToken);
        return new FileFit(
            new Fit(session.Read(result.Outputs["model"][0]), result.Report), input.Data,
            [.. input.Warnings, .. result.Report["warnings"].AsArray().Select(warning => (string)warning)]);
    }

    public static async Task<FileFit> Of(IEnumerable<(double Lon, double Lat, double Value)> rows, SplineSettings settings)
    {
        string path = Path.GetTempFileName();
        try
        {
            File.WriteAllLines(path, rows.Select(row => FormattableString.Invariant($"{row.Lon} {row.Lat} {row.Value}")));
            return await Of([path], new ReadOptions(), settings);
        }
        finally
        {
            File.Delete(path);
        }
    }

    public long Merged(string reason) => (long?)Fit.Report["rows_merged"][reason] ?? 0;
}
