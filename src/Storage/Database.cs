using System.Net.Sockets;
using Npgsql;
using Starfit.Numerics;

namespace Starfit.Storage;

/// <summary>The PostgreSQL database of a cluster, migrated and ready.</summary>
internal sealed class Database : IAsyncDisposable
{
    private const int CoordinatorLock = 2;

    private readonly NpgsqlDataSource _source;
    private NpgsqlConnection? _coordinatorLease;

    private Database(NpgsqlDataSource source, Guid id)
    {
        _source = source;
        Id = id;
        Jobs = new JobStore(source);
        Units = new UnitStore(source);
        Blocks = new BlockStore(source);
    }

    /// <summary>The same for all nodes that use this database, however they address it.</summary>
    public Guid Id { get; }

    public JobStore Jobs { get; }

    public UnitStore Units { get; }

    public BlockStore Blocks { get; }

    /// <exception cref="InputException">The database cannot be reached or used.</exception>
    public static async Task<Database> OpenAsync(string connectionText, CancellationToken cancellation)
    {
        NpgsqlConnectionStringBuilder settings = WithDefaults(ConnectionText.Parse(connectionText));
        NpgsqlDataSource source = new NpgsqlSlimDataSourceBuilder(settings.ConnectionString)
            .EnableArrays().EnableTransportSecurity().EnableIntegratedSecurity().Build();
        try
        {
            await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
            await Schema.MigrateAsync(connection, cancellation);
            Guid id = await connection.ScalarAsync<Guid>(new("SELECT id FROM starfit.installation"), cancellation);
            return new Database(source, id);
        }
        catch (Exception error)
        {
            await source.DisposeAsync();
            if (error is not (NpgsqlException or SocketException))
                throw;
            string cause = error is PostgresException refusal ? refusal.MessageText : error.GetBaseException().Message;
            throw new InputException(
                $"Cannot use the database at {settings.Host}:{settings.Port}: {cause.TrimEnd('.')}. "
                + "Check --db, and that PostgreSQL runs.",
                error);
        }
    }

    /// <summary>Whether an error means that the database is away for now, so that the same work may succeed later.</summary>
    public static bool IsOutage(Exception error) => error is NpgsqlException { IsTransient: true } or SocketException;

    /// <summary>Makes this process the database's one coordinator until it ends. False where there is another.</summary>
    public async Task<bool> TryLeadAsync(CancellationToken cancellation)
    {
        _coordinatorLease ??= await _source.OpenConnectionAsync(cancellation);
        return await _coordinatorLease.ScalarAsync<bool>(
            new("SELECT pg_try_advisory_lock($1, $2)", Schema.LockFamily, CoordinatorLock), cancellation);
    }

    public async Task PingAsync(CancellationToken cancellation)
    {
        await using NpgsqlConnection connection = await _source.OpenConnectionAsync(cancellation);
        await connection.ExecuteAsync(new("SELECT 1"), cancellation);
    }

    public async ValueTask DisposeAsync()
    {
        if (_coordinatorLease is not null)
            await _coordinatorLease.DisposeAsync();
        await _source.DisposeAsync();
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
        foreach ((string keyword, object value) in defaults)
        {
            if (!settings.ShouldSerialize(keyword))
                settings[keyword] = value;
        }

        return settings;
    }
}
