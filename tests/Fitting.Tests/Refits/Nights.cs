using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Engine.Running;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Methods.Expansions.Fitting;
using Starfit.Fitting.Methods.Harmonics;
using Starfit.Fitting.Methods.Splines;
using Starfit.Fitting.Tests.Splines;
using Starfit.Numerics.Geometry;

namespace Starfit.Fitting.Tests.Refits;

/// <summary>Batches that come and go, and refits that hand their checkpoints on as a schedule does.</summary>
internal sealed class Nights(Func<ObservationSet, JobSpec> fit)
{
    private Dictionary<string, byte[][]> _kept;
    private Site[][] _fitted = [];

    public List<Site[]> Batches { get; } = [];

    /// <summary>Leaves the next refit these parts in place of those that the last one left.</summary>
    public void ReplaceCheckpoint(Dictionary<string, byte[][]> parts) => _kept = parts;

    /// <summary>With <paramref name="hidesHeld"/>, the held batches are left out of the job, so that reading one fails.</summary>
    public async Task<(byte[] Model, System.Text.Json.Nodes.JsonObject Report)> RefitAsync(Site[] added, bool hidesHeld = false)
    {
        if (added is not null)
            Batches.Add(added);
        await using var session = new LocalJobSession(2, 2L << 30);
        Site[][] held = Batches.Take(_fitted.Length).SequenceEqual(_fitted) ? _fitted : [];
        RefitCheckpoint last = _kept is null ? null : new(
            _kept.ToDictionary(part => part.Key, IReadOnlyList<BlockId> (part) => [.. part.Value.Select(session.AddInput)]),
            held.Length, held.Sum(batch => batch.Length));
        JobSpec job = fit(Store(session, hidesHeld ? held.Length : 0));
        FitMethod method = job is ExpansionFitJob ? new HarmonicMethod() : new SplineMethod();
        JobResult result = await RunAsync(session, method.Refit(job, last));
        _kept = result.Outputs.Where(output => output.Key.StartsWith(RefitCheckpoint.Prefix, StringComparison.Ordinal))
            .ToDictionary(output => output.Key, output => output.Value.Select(session.Read).ToArray());
        _fitted = [.. Batches];
        return (session.Read(result.Outputs["model"][0]), result.Report);
    }

    public async Task<(byte[] Model, System.Text.Json.Nodes.JsonObject Report)> FreshAsync()
    {
        await using var session = new LocalJobSession(2, 2L << 30);
        JobResult result = await RunAsync(session, fit(Store(session, 0)));
        return (session.Read(result.Outputs["model"][0]), result.Report);
    }

    private static Task<JobResult> RunAsync(LocalJobSession session, JobSpec job) =>
        session.RunAsync(JobCodec.Default.ReadJob(JobCodec.Default.Write(job)), null, TestContext.Current.CancellationToken);

    private ObservationSet Store(LocalJobSession session, int hidden) => Fit.Describe(
        [.. Batches.SelectMany(batch => batch)],
        [.. Batches.Select((batch, index) => index < hidden ? new(new BlockId("absent", index)) : Fit.Add(session, batch))]);
}
