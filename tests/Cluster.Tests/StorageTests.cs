using System.IO.Pipelines;
using System.Text.Json.Nodes;
using Starfit.Cluster.Tests.Rigs;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.Common;
using Starfit.Storage;
using Starfit.Storage.Blocks;
using Starfit.Storage.Jobs;

namespace Starfit.Cluster.Tests;

public sealed class StorageTests : IAsyncLifetime
{
    private const string Stage = "solve'; --";

    private TestDatabase _server;
    private Database _database;

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public async ValueTask InitializeAsync()
    {
        _server = await TestDatabase.CreateAsync();
        _database = await _server.OpenAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await _database.DisposeAsync();
        await _server.DisposeAsync();
    }

    [Fact]
    public async Task Nodes_that_start_together_migrate_once()
    {
        await using TestDatabase empty = await TestDatabase.CreateAsync();
        Database[] nodes = await Task.WhenAll(Enumerable.Range(0, 6).Select(_ => Task.Run(empty.OpenAsync)));

        Assert.NotEqual(_database.Id, Assert.Single(nodes.Select(node => node.Id).Distinct()));
        foreach (Database node in nodes)
            await node.DisposeAsync();
    }

    [Fact]
    public async Task A_schema_from_a_later_version_is_refused()
    {
        await _server.ScalarAsync<object>("INSERT INTO starfit.migrations (version) VALUES (999)");
        Assert.Contains("Upgrade", (await Assert.ThrowsAsync<InputException>(_server.OpenAsync)).Message);
    }

    [Fact]
    public async Task Blocks_of_any_length_come_back_as_they_went_in()
    {
        int[] lengths = [0, 1, BlockStore.ChunkBytes, (2 * BlockStore.ChunkBytes) + 1];
        byte[][] blocks = [.. lengths.Select(Noise)];
        Guid job = await CreateAsync();
        foreach ((int index, byte[] block) in blocks.Index())
            Assert.True(await PutAsync(job, index, block));
        await RunAsync(job, units: 1);
        await _database.Units.CommitAsync(await BeginAsync(job, 0, "a"), blocks, default, Token);

        foreach ((int index, byte[] block) in blocks.Index())
        {
            using var streamed = new MemoryStream();
            await _database.Blocks.CopyToAsync(job, new BlockId(Stage, 0, index), streamed, Token);
            Assert.True(block.AsSpan().SequenceEqual(streamed.ToArray()));
            Assert.True(block.AsSpan().SequenceEqual(_database.Blocks.Of(job).Read(BlockId.Input(index))));
        }
    }

    [Fact]
    public async Task An_input_is_replaced_whole_or_not_at_all_and_only_before_the_start()
    {
        Guid job = await CreateAsync();
        await PutAsync(job, 0, Noise(BlockStore.ChunkBytes + 1));
        await PutAsync(job, 0, [7]);
        using var cutShort = new MemoryStream(Noise(BlockStore.ChunkBytes + 1));
        await Assert.ThrowsAsync<EndOfStreamException>(
            () => _database.Blocks.PutInputAsync(job, 0, cutShort, 2 * BlockStore.ChunkBytes, Token));
        await RunAsync(job, units: 1);

        Assert.False(await PutAsync(job, 0, [8]));
        Assert.Equal([7], _database.Blocks.Of(job).Read(BlockId.Input(0)));
    }

    [Fact]
    public async Task Of_attempts_that_commit_together_exactly_one_counts()
    {
        Guid job = await RunAsync(await CreateAsync(), units: 1);
        List<Attempt> attempts = [];
        for (int i = 1; i <= 6; i++)
            attempts.Add(await BeginAsync(job, 0, $"worker {i}"));

        bool[] counted = await Task.WhenAll(
            attempts.Select(attempt => _database.Units.CommitAsync(attempt, [[(byte)attempt.Number]], default, Token)));

        Attempt winner = Assert.Single(attempts.Where((_, i) => counted[i]));
        Assert.Equal([1, 2, 3, 4, 5, 6], attempts.Select(attempt => attempt.Number));
        Assert.Equal([(byte)winner.Number], _database.Blocks.Of(job).Read(new BlockId(Stage, 0)));
        Assert.Equal(winner.Number, await _server.ScalarAsync<int>("SELECT attempt FROM starfit.units"));
        Assert.Equal(new(winner.Worker, 1), Assert.Single((await _database.Jobs.FindAsync(job, Token)).UnitsByWorker));
        Assert.Null(await BeginAsync(job, 0, "late"));
    }

    [Fact]
    public async Task A_reopened_stage_lists_what_is_unfinished_even_after_a_release()
    {
        Guid job = await RunAsync(await CreateAsync(), units: 3);
        await _database.Units.CommitAsync(await BeginAsync(job, 1, "a"), [[1]], default, Token);
        await BeginAsync(job, 2, "a");
        await _database.Blocks.ReleaseAsync(job, [Stage], Token);

        Assert.Equal([0, 2], await OpenAsync(job, units: 3));
        Assert.Null(await OpenAsync(job, units: 4));
        Assert.Equal(0, await _server.BlocksOfAsync(job));
    }

    [Theory]
    [InlineData("test", true)]
    [InlineData("another version", false)]
    public async Task A_job_that_is_begun_again_keeps_its_inputs_and_only_the_units_of_the_same_version(string version, bool kept)
    {
        Guid job = await CreateAsync();
        await PutAsync(job, 0, [9]);
        await RunAsync(job, units: 2);
        await _database.Units.CommitAsync(await BeginAsync(job, 0, "a"), [[1]], default, Token);
        Guid bystander = await RunAsync(await CreateAsync(), units: 1);
        await _database.Units.CommitAsync(await BeginAsync(bystander, 0, "a"), [[2]], default, Token);

        Assert.Equal("{}", await _database.Jobs.BeginAsync(job, version, Token));

        Assert.Equal([9], _database.Blocks.Of(job).Read(BlockId.Input(0)));
        Assert.Equal(kept ? 2 : 1, await _server.BlocksOfAsync(job));
        Assert.Equal(kept ? 1 : 0, await _server.ScalarAsync<long>("SELECT count(*) FROM starfit.attempts WHERE job = $1", job));
        Assert.Equal(kept ? [1] : [0, 1], await OpenAsync(job, units: 2));
        Assert.Empty(await OpenAsync(bystander, units: 1));

        // The job now belongs to the version that began it last.
        await _database.Units.CommitAsync(await BeginAsync(job, 1, "b"), [[3]], default, Token);
        await _database.Jobs.BeginAsync(job, version, Token);
        Assert.Equal(kept ? [] : [0], await OpenAsync(job, units: 2));
    }

    [Fact]
    public async Task Success_keeps_only_the_outputs_and_is_final()
    {
        Guid job = await CreateAsync();
        await PutAsync(job, 0, [9]);
        await RunAsync(job, units: 1);
        await _database.Units.CommitAsync(await BeginAsync(job, 0, "a"), [[1], [2]], default, Token);
        var outputs = new Dictionary<string, IReadOnlyList<BlockId>> { ["model"] = [new BlockId(Stage, 0, 1)] };

        Assert.True(
            await _database.Jobs.SucceedAsync(job, new JobResult(new JsonObject { ["rms"] = double.NaN }, outputs), Token));
        Assert.False(await _database.Jobs.CancelAsync(job, Token));

        JobStatus status = await _database.Jobs.FindAsync(job, Token);
        Assert.Equal("succeeded", status.State);
        Assert.Equal("""{"rms":"NaN","units":1,"units_by_worker":{"a":1}}""", status.Report.ToJsonString());
        Assert.Equal([2], _database.Blocks.Of(job).Read(status.Outputs["model"].Single()));
        Assert.Equal(1, await _server.BlocksOfAsync(job));
    }

    [Fact]
    public async Task A_result_that_races_a_cancellation_is_kept_whole_or_not_at_all()
    {
        for (int trial = 0; trial < 10; trial++)
        {
            Guid job = await RunAsync(await CreateAsync(), units: 1);
            Attempt attempt = await BeginAsync(job, 0, "a");
            await Task.WhenAll(
                _database.Units.CommitAsync(attempt, [Noise(1 << 20)], default, Token), _database.Jobs.CancelAsync(job, Token));
            Assert.Equal((await _database.Jobs.FindAsync(job, Token)).UnitsDone, await _server.BlocksOfAsync(job));
        }
    }

    [Fact]
    public async Task A_job_cannot_read_the_blocks_of_another()
    {
        await PutAsync(await CreateAsync(), 0, [1]);
        Guid other = await CreateAsync();
        Assert.Throws<MissingBlockException>(() => _database.Blocks.Of(other).Read(BlockId.Input(0)));
    }

    [Fact]
    public async Task Only_old_jobs_that_were_never_started_count_as_abandoned()
    {
        Guid forgotten = await CreateAsync();
        Guid started = await RunAsync(await CreateAsync(), units: 1);
        await _server.ScalarAsync<object>("UPDATE starfit.jobs SET created_at = now() - interval '2 days'");
        await CreateAsync();

        Assert.Equal([forgotten], await _database.Jobs.AbandonedAsync(TimeSpan.FromDays(1), Token));
        Assert.Equal(started, (await _database.Jobs.RunnableAsync(Token)).Single().Id);
    }

    [Fact]
    public async Task The_blocks_of_a_cancelled_job_go_when_its_time_for_a_retry_is_up()
    {
        Guid[] jobs = [await CreateAsync(), await CreateAsync()];
        foreach (Guid job in jobs)
        {
            await PutAsync(job, 0, [1]);
            await _database.Jobs.CancelAsync(await RunAsync(job, units: 1), Token);
        }

        await _server.ScalarAsync<object>("UPDATE starfit.jobs SET retry_until = now() WHERE id = $1", jobs[0]);
        await _database.Jobs.DiscardAsync(null, Token);

        Assert.Equal((0, 1), (await _server.BlocksOfAsync(jobs[0]), await _server.BlocksOfAsync(jobs[1])));
        Assert.Equal(
            (false, true), (await _database.Jobs.RetryAsync(jobs[0], Token), await _database.Jobs.RetryAsync(jobs[1], Token)));
    }

    [Fact]
    public async Task One_coordinator_has_the_lease_until_it_resigns_or_its_successor_has_its_address()
    {
        Leader[] rivals =
            [.. Enumerable.Range(1, 4).Select(port => new Leader(Guid.NewGuid(), "m", $"127.0.0.1:{port}", "v", false))];
        bool[] took = await Task.WhenAll(rivals.Select(rival => _database.Leader.TryTakeAsync(rival, true, Token)));
        Leader first = Assert.Single(rivals.Where((_, i) => took[i])), heir = first with { Term = Guid.NewGuid() };
        Assert.True(await _database.Leader.RenewAsync(first.Term, first.Address, [], Token));
        Assert.Equal(first, await _database.Leader.FindAsync(Token));

        Assert.False(await _database.Leader.TryTakeAsync(heir with { Machine = "other" }, true, Token));
        Assert.True(await _database.Leader.TryTakeAsync(heir, true, Token));
        Assert.False(await _database.Leader.RenewAsync(first.Term, first.Address, [], Token));
        await _database.Leader.ResignAsync(heir.Term, Token);
        Assert.True(await _database.Leader.TryTakeAsync(first, false, Token));
    }

    [Fact]
    public async Task A_node_that_falls_silent_with_a_lock_loses_its_session_once_another_waits()
    {
        Guid job = await CreateAsync();
        var silent = new Pipe();
        Task upload = _database.Blocks.PutInputAsync(job, 0, silent.Reader.AsStream(), 1, Token);
        await Wait.UntilAsync(() => _server.ScalarAsync<bool>("SELECT xmax <> 0 FROM starfit.jobs"), () => "the lock");
        Assert.Equal(0, await _database.Leader.EndStalledSessionsAsync(TimeSpan.Zero, Token));

        Task<bool> cancel = _database.Jobs.CancelAsync(job, Token);
        await Wait.UntilAsync(
            async () => await _database.Leader.EndStalledSessionsAsync(TimeSpan.Zero, Token) > 0, () => "its end");
        Assert.True(await cancel);
        await silent.Writer.WriteAsync(new byte[1], Token);
        Assert.True(Database.IsOutage(await Assert.ThrowsAnyAsync<Exception>(() => upload)));
    }

    private static byte[] Noise(int length)
    {
        byte[] bytes = new byte[length];
        new Random(length).NextBytes(bytes);
        return bytes;
    }

    private Task<Guid> CreateAsync() => _database.Jobs.CreateAsync(null, Token);

    private Task<bool> PutAsync(Guid job, int index, byte[] block) =>
        _database.Blocks.PutInputAsync(job, index, new MemoryStream(block), block.Length, Token);

    private async Task<Guid> RunAsync(Guid job, int units)
    {
        Assert.True(await _database.Jobs.SubmitAsync(job, "Test", "{}", 0, null, Token));
        Assert.Equal("{}", await _database.Jobs.BeginAsync(job, "test", Token));
        Assert.Equal(Enumerable.Range(0, units), await OpenAsync(job, units));
        return job;
    }

    private Task<IReadOnlyList<int>> OpenAsync(Guid job, int units) =>
        _database.Units.OpenStageAsync(job, 0, Stage, "Solving", [.. Enumerable.Repeat("{}", units)], Token);

    private Task<Attempt> BeginAsync(Guid job, int unit, string worker) =>
        _database.Units.BeginAsync(new UnitId(job, Stage, unit), worker, Token);
}
