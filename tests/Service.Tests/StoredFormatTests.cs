using Starfit.Cli.Service;
using Starfit.Coordinator;
using Starfit.Coordinator.Services;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Engine.Running;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Methods;
using Starfit.Storage;
using Starfit.Storage.Datasets;
using Starfit.Storage.Jobs;
using Starfit.Storage.Schedules;

namespace Starfit.Service.Tests;

/// <summary>A database as an earlier Starfit left it must migrate, and all that it holds must still serve.</summary>
public sealed class StoredFormatTests
{
    [Fact]
    public async Task The_batches_schedule_model_and_keepsake_of_migration_6_still_serve()
    {
        CancellationToken cancellation = TestContext.Current.CancellationToken;
        await using TestDatabase server = await RestoreAsync();
        await using Database database = await server.OpenAsync();

        Schedule schedule = await database.Schedules.FindAsync("heights", cancellation);
        Assert.Equal(("Europe/Berlin", 5, 1), (schedule.Timezone, schedule.Keep, schedule.LastRun.Version));
        ModelVersion model = await database.Models.FindAsync("heights", null, cancellation);
        JobStatus job = await database.Jobs.FindAsync(model.Job, cancellation);
        byte[] published = database.Blocks.Of(job.Id).Read(job.Outputs["model"][0]);
        IReadOnlyList<Batch> batches = await database.Datasets.BatchesAsync("heights", cancellation);
        Assert.Equal(batches[0].Id, Assert.Single(model.Provenance.Batches).Id);

        async Task<(byte[] Model, JsonObject Report)> FitAsync(int count, StoredCheckpoint kept = null)
        {
            await using var session = new LocalJobSession(1, 1L << 30);
            var source = new Copies(database, session, [.. batches.Take(count)]);
            FitOrder order = new FitLanguage().Fit(schedule.Arguments, 1L << 30);
            JobSpec fit = order.Plan(reading => new Ingest(session.AddInput, reading) { Datasets = source });
            BlockId Copy(BlockId id) => session.AddInput(database.Blocks.Of(kept.Job).Read(id));
            RefitCheckpoint last = kept is null ? null : new(
                kept.Parts.ToDictionary(part => part.Key, IReadOnlyList<BlockId> (part) => [.. part.Value.Select(Copy)]), 1, 40);
            JobResult result = await session.RunAsync(last is null ? fit : Refit.Of(fit, last), null, cancellation);
            return (session.Read(result.Outputs["model"][0]), result.Report);
        }

        Assert.InRange(Site.Distance(published, (await FitAsync(1)).Model), 0, 2e-6);

        // A keepsake of an older format is never read, so only one of today's has to serve.
        StoredCheckpoint keepsake = await database.Models.CheckpointAsync("heights", cancellation);
        Assert.SkipWhen(keepsake.Format != RefitCheckpoint.Format, "The fixture's keepsake is of an older format.");
        (byte[] refit, JsonObject report) = await FitAsync(2, keepsake);
        Assert.Equal(("incremental", 40, 78), ((string)report["refit"], (long)report["rows_read"], (long)report["rows_used"]));
        Assert.InRange(Site.Distance(refit, (await FitAsync(2)).Model), 0, 2e-6);
    }

    /// <summary>This fails if a migration is changed once databases have run it, where a new one is needed.</summary>
    [Fact]
    public async Task A_migrated_database_has_the_schema_of_a_new_one()
    {
        const string Layout = """
            SELECT string_agg(line, E'\n' ORDER BY line) FROM (
                SELECT concat_ws(' ', table_name, column_name, udt_name, is_nullable, column_default)
                    FROM information_schema.columns WHERE table_schema = 'starfit'
                UNION SELECT indexdef FROM pg_indexes WHERE schemaname = 'starfit'
                UNION SELECT conrelid::regclass || ' ' || pg_get_constraintdef(oid)
                    FROM pg_constraint WHERE connamespace = 'starfit'::regnamespace) AS lines (line)
            """;
        await using TestDatabase stored = await RestoreAsync(), fresh = await TestDatabase.CreateAsync();
        await using Database migrated = await stored.OpenAsync(), created = await fresh.OpenAsync();

        Assert.Equal(await fresh.ScalarAsync<string>(Layout), await stored.ScalarAsync<string>(Layout));
    }

    private static async Task<TestDatabase> RestoreAsync()
    {
        TestDatabase server = await TestDatabase.CreateAsync();
        await server.ScalarAsync<object>(File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Fixtures", "schema-6.sql")));
        return server;
    }

    private sealed class Copies(Database database, IJobSession session, Batch[] batches) : IDatasetSource
    {
        public bool AllowsFiles => false;

        public Snapshot Attach(string name)
        {
            BlockId[] blocks = Array.ConvertAll(batches, batch => session.AddInput(database.Batches.Read(batch.Id, 0)));
            return new Snapshot(name, blocks[0].Unit, [.. batches.Select(batch => batch.Summary)]);
        }

        public string Export(string name) => throw new NotSupportedException();
    }
}
