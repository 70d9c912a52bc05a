using Npgsql;
using Starfit.Storage;
using Starfit.Storage.Postgres;

namespace Starfit.Cluster.Tests.Rigs;

/// <summary>An empty database on the server that STARFIT_TEST_DB names, which scripts/test starts.</summary>
internal sealed class TestDatabase(string server, string name) : IAsyncDisposable
{
    public static string Server => Environment.GetEnvironmentVariable("STARFIT_TEST_DB");

    public string Connection { get; } = new NpgsqlConnectionStringBuilder(server) { Database = name }.ConnectionString;

    public static void SkipWithoutServer() => Assert.SkipWhen(Server is null, "Needs PostgreSQL: run scripts/test.");

    public static async Task<TestDatabase> CreateAsync(string server = null)
    {
        SkipWithoutServer();
        server ??= Server;
        string name = $"test_{Guid.NewGuid():N}";
        await ScalarAsync(server, new Sql($"CREATE DATABASE {name}"));
        return new TestDatabase(server, name);
    }

    public Task<Database> OpenAsync() => Database.OpenAsync(Connection, TestContext.Current.CancellationToken);

    public async Task<T> ScalarAsync<T>(string query, params object[] values) =>
        (T)await ScalarAsync(Connection, new Sql(query, values));

    public Task<long> BlocksOfAsync(Guid job) =>
        ScalarAsync<long>("SELECT count(*) FROM starfit.blocks WHERE job = $1 AND chunk = 0", job);

    /// <summary>Breaks every connection to this database, as a restart of the server would.</summary>
    public Task DisconnectAllAsync() =>
        ScalarAsync(server, new Sql("SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity WHERE datname = $1", name));

    public async ValueTask DisposeAsync() => await ScalarAsync(server, new Sql($"DROP DATABASE {name} WITH (FORCE)"));

    private static async Task<object> ScalarAsync(string connectionText, Sql sql)
    {
        var settings =
            new NpgsqlConnectionStringBuilder(connectionText) { Pooling = false, GssEncryptionMode = GssEncryptionMode.Disable };
        await using var connection = new NpgsqlConnection(settings.ConnectionString);
        await connection.OpenAsync();
        return await connection.ScalarAsync<object>(sql, CancellationToken.None);
    }
}
