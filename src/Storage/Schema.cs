using System.Reflection;
using Npgsql;
using Starfit.Numerics;

namespace Starfit.Storage;

/// <summary>
/// Brings a database up to date. Version n is the n-th script of the Migrations folder; a released one never changes.
/// </summary>
internal static class Schema
{
    /// <summary>The first key of every advisory lock that the product takes: "Star" in ASCII.</summary>
    public const int LockFamily = 0x53746172;

    private const int MigrationLock = 1;

    /// <summary>All in one transaction under a lock, so of nodes that start together one migrates and the others wait.</summary>
    public static async Task MigrateAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        Assembly assembly = typeof(Schema).Assembly;
        string[] scripts = [.. assembly.GetManifestResourceNames().Order(StringComparer.Ordinal)];

        await using NpgsqlTransaction transaction = await connection.BeginTransactionAsync(cancellation);
        await connection.ExecuteAsync(new("SELECT pg_advisory_xact_lock($1, $2)", LockFamily, MigrationLock), cancellation);
        if (!await connection.ScalarAsync<bool>(new("SELECT to_regclass('starfit.migrations') IS NOT NULL"), cancellation))
        {
            await connection.ExecuteAsync(
                new("""
                    CREATE SCHEMA IF NOT EXISTS starfit;
                    CREATE TABLE starfit.migrations (version integer PRIMARY KEY, applied_at timestamptz NOT NULL DEFAULT now())
                    """),
                cancellation);
        }

        int version = await connection.ScalarAsync<int>(
            new("SELECT coalesce(max(version), 0) FROM starfit.migrations"), cancellation);
        if (version > scripts.Length)
        {
            throw new InputException(
                $"The database has schema version {version}, and this starfit knows only {scripts.Length}. Upgrade starfit.");
        }

        for (; version < scripts.Length; version++)
        {
            using var script = new StreamReader(assembly.GetManifestResourceStream(scripts[version])!);
            await connection.ExecuteAsync(new(await script.ReadToEndAsync(cancellation)), cancellation);
            await connection.ExecuteAsync(new("INSERT INTO starfit.migrations (version) VALUES ($1)", version + 1), cancellation);
        }

        await transaction.CommitAsync(cancellation);
    }
}
