using System.Globalization;
using System.Reflection;
using Npgsql;
using Starfit.Numerics.Common;

namespace Starfit.Storage.Postgres;

/// <summary>
/// Brings a database up to date: it runs, in order, each script of the Migrations folder whose number the database has not
/// recorded. The numbers may have gaps. A released script never changes.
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
        Dictionary<int, string> scripts =
            assembly.GetManifestResourceNames().ToDictionary(name => int.Parse(name.Split('-')[0], CultureInfo.InvariantCulture));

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

        List<int> applied = await connection.QueryAsync(
            new("SELECT version FROM starfit.migrations"), row => row.GetInt32(0), cancellation);
        if (applied.Except(scripts.Keys).Any())
        {
            throw new InputException(
                $"The database has migration {applied.Except(scripts.Keys).Max()}, which this starfit lacks. Upgrade starfit.");
        }

        foreach (int version in scripts.Keys.Except(applied).Order())
        {
            using var script = new StreamReader(assembly.GetManifestResourceStream(scripts[version])!);
            await connection.ExecuteAsync(new(await script.ReadToEndAsync(cancellation)), cancellation);
            await connection.ExecuteAsync(new("INSERT INTO starfit.migrations (version) VALUES ($1)", version), cancellation);
        }

        await transaction.CommitAsync(cancellation);
    }
}
