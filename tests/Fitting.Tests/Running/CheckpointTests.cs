using Starfit.Engine.Planning;
using Starfit.Engine.Running;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Methods.Splines.Fitting;
using Starfit.Fitting.Tests.Expansions;
using Starfit.Formats.Grids;
using Starfit.Numerics.Splines;

namespace Starfit.Fitting.Tests.Running;

public sealed class CheckpointTests : IDisposable
{
    private readonly string _root = Directory.CreateTempSubdirectory("starfit-test-").FullName;

    public void Dispose() => Directory.Delete(_root, recursive: true);

    [Theory]
    [InlineData(3)]
    [InlineData(25)]
    public async Task An_interrupted_fit_takes_up_its_finished_units_and_gives_the_same_bytes(int stopAfter)
    {
        (byte[] expected, _) = await FitAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => FitAsync(stopAfter));

        (byte[] model, int resumed) = await FitAsync(renumbered: true);

        Assert.Equal(expected, model);
        Assert.InRange(resumed, stopAfter, stopAfter + 2);
        Assert.Empty(Directory.GetFileSystemEntries(_root));
    }

    [Fact]
    public async Task Other_data_take_up_nothing_and_neither_does_a_damaged_checkpoint()
    {
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => FitAsync(stopAfter: 25));
        Assert.Equal(0, (await FitAsync(noise: 0.2)).Resumed);

        FileInfo largest = new DirectoryInfo(_root).GetFiles("*", SearchOption.AllDirectories).MaxBy(file => file.Length);
        File.WriteAllBytes(largest.FullName, new byte[largest.Length]);
        (byte[] model, int resumed) = await FitAsync();

        Assert.Equal(0, resumed);
        Assert.Equal((await FitAsync()).Model, model);
    }

    private async Task<(byte[] Model, int Resumed)> FitAsync(
        int stopAfter = int.MaxValue, double noise = 0.1, bool renumbered = false)
    {
        await using var session = new LocalJobSession(2, 1L << 30)
        {
            Checkpoints = JobCodec.CheckpointsIn(_root) with { Interval = TimeSpan.Zero },
        };
        using var stop = new CancellationTokenSource();
        if (renumbered)
            session.AddInput([1]);
        ObservationSet data = Bench.Store(session.AddInput, Bench.Sample(Bench.Scatter(3000, 1), point => point.X, noise));
        var settings = new SplineSettings
        {
            Smoothing = 1e-2,
            Tension = 0,
            Mesh = MeshKind.Icosahedron,
            Refinements = 2,
            UnitSize = 40,
            Rings = 2
        };
        var job = new SplineFitJob(data, settings, [], new Dictionary<string, GridSpec>());

        JobResult result = await session.RunAsync(job, new Countdown(stopAfter, stop), stop.Token);

        session.DiscardCheckpoint();
        return (session.Read(result.Outputs["model"][0]), (int?)result.Report["units_resumed"] ?? 0);
    }

    private sealed class Countdown(int units, CancellationTokenSource stop) : IProgress<StageProgress>
    {
        public void Report(StageProgress value)
        {
            if (value.UnitsDone > 0 && --units == 0)
                stop.Cancel();
        }
    }
}
