using System.Net.Sockets;
using Npgsql;
using Starfit.Numerics.Common;
using Starfit.Storage.Blocks;
using Starfit.Storage.Datasets;
using Starfit.Storage.Jobs;
using Starfit.Storage.Postgres;
using Starfit.Storage.Schedules;

namespace Starfit.Storage;

/// <summary>The PostgreSQL database of a cluster, migrated and ready.</summary>
internal sealed class Database : IAsyncDisposable
{
    private static readonly TimeSpan StartingPause = TimeSpan.FromSeconds(0.5);

    private readonly NpgsqlDataSource _source;

    /// <summary>Connections apart, so that a pool full of transfers cannot cost a coordinator its lease.</summary>
    private readonly NpgsqlDataSource _urgent;

    private Database(NpgsqlDataSource source, NpgsqlDataSource urgent, Guid id)
    {
        _source = source;
        _urgent = urgent;
        Id = id;
        Jobs = new JobStore(source);
        Units = new UnitStore(source);
        Attempts = new AttemptStore(source);
        Blocks = new BlockStore(source);
        Leader = new LeaderStore(urgent);
        Datasets = new DatasetStore(source);
        Batches = new BatchStore(source);
        Activity = new ActivityStore(source);
        Schedules = new ScheduleStore(source);
        Models = new ModelStore(source);
    }

    /// <summary>The same for all nodes that use this database, however they address it.</summary>
    public Guid Id { get; }

    public JobStore Jobs { get; }

    public UnitStore Units { get; }

    public AttemptStore Attempts { get; }

    public BlockStore Blocks { get; }

    public LeaderStore Leader { get; }

    public DatasetStore Datasets { get; }

    public BatchStore Batches { get; }

    public ScheduleStore Schedules { get; }

    public ModelStore Models { get; }

    public ActivityStore Activity { get; }

    public static NpgsqlConnectionStringBuilder Settings(string connectionText) =>
        WithDefaults(ConnectionText.Parse(connectionText));

    /// <exception cref="InputException">The database cannot be reached or used.</exception>
    public static async Task<Database> OpenAsync(string connectionText, CancellationToken cancellation)
    {
        NpgsqlConnectionStringBuilder settings = Settings(connectionText);
        NpgsqlDataSource source = Connect(settings);
        try
        {
            await using NpgsqlConnection connection = await OnceStartedAsync(source, cancellation);
            await Schema.MigrateAsync(connection, cancellation);
            Guid id = await connection.ScalarAsync<Guid>(new("SELECT id FROM starfit.installation"), cancellation);
            settings.MinPoolSize = 0;
            settings.MaxPoolSize = 3;
            settings.Timeout = 4;
            settings.CommandTimeout = 4;
            settings.CancellationTimeout = -1;
            return new Database(source, Connect(settings), id);
        }
        catch (Exception error)
        {
            await source.DisposeAsync();
            if (error is not (NpgsqlException or SocketException))
                throw;
            string cause = error is PostgresException refusal ? refusal.MessageText : error.GetBaseException().Message;
            throw new InputException(
                $"Cannot use the database at {settings.Host}:{settings.Port}: {cause.TrimEnd('.')}. "
                + "Check `db`, and that PostgreSQL runs.",
                error);
        }
    }

    /// <summary>Whether an error means that the database is away for now, so that the same work may succeed later.</summary>
    public static bool IsOutage(Exception error) => error is NpgsqlException { IsTransient: true } or SocketException;

    public Task PingAsync(CancellationToken cancellation) => _urgent.ExecuteAsync(new("SELECT 1"), cancellation);

    public async ValueTask DisposeAsync()
    {
        await _urgent.DisposeAsync();
        await _source.DisposeAsync();
    }

    private static NpgsqlDataSource Connect(NpgsqlConnectionStringBuilder settings) =>
        new NpgsqlSlimDataSourceBuilder(settings.ConnectionString)
            .EnableArrays().EnableTransportSecurity().EnableIntegratedSecurity().Build();

    /// <summary>Waits for a server that says it is starting or recovering.</summary>
    private static async Task<NpgsqlConnection> OnceStartedAsync(NpgsqlDataSource source, CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                return await source.OpenConnectionAsync(cancellation);
            }
            catch (PostgresException error) when (error.SqlState == PostgresErrorCodes.CannotConnectNow)
            {
                await Task.Delay(StartingPause, cancellation);
            }
        }
    }

    private static NpgsqlConnectionStringBuilder WithDefaults(NpgsqlConnectionStringBuilder settings)
    {
        (string Keyword, object Value)[] defaults =
        [
            ("Application Name", "starfit"),
            ("Max Auto Prepare", 32),
            ("No Reset On Close", true),
            // A server allows 100 connections unless told otherwise, and all nodes share them.
            ("Maximum Pool Size", 16),
            // Removing the blocks of a large job takes a while.
            ("Command Timeout", 600),
            // Trying Kerberos first prints an error where its library is not installed.
            ("GSS Encryption Mode", GssEncryptionMode.Disable),
        ];

        // Without probes, a node would wait out the command timeout for a server that died behind a broken network.
        if (!settings.Host!.Split(',').Any(host => host.TrimStart() is ['/' or '@', ..]))
            defaults = [.. defaults, ("TCP Keepalive", true), ("TCP Keepalive Time", 5), ("TCP Keepalive Interval", 2)];
        foreach ((string keyword, object value) in defaults)
        {
            if (!settings.ShouldSerialize(keyword))
                settings[keyword] = value;
        }

        return settings;
    }
}
