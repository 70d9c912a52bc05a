using System.Text.Json;
using Npgsql;

namespace Starfit.Storage.Postgres;

/// <summary>Single statements on a connection of their own, and records that the server puts together as JSON.</summary>
internal static class Queries
{
    public static string ToJson<T>(T value) => JsonSerializer.Serialize(value, RecordJson.Options);

    /// <summary>Returns the number of rows changed.</summary>
    public static async Task<int> ExecuteAsync(this NpgsqlDataSource source, Sql sql, CancellationToken cancellation)
    {
        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
        return await connection.ExecuteAsync(sql, cancellation);
    }

    /// <summary>The statements form one transaction.</summary>
    public static async Task BatchAsync(this NpgsqlDataSource source, IEnumerable<Sql> statements, CancellationToken cancellation)
    {
        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
        await connection.BatchAsync(statements, cancellation);
    }

    /// <summary>The first column of the first row, or the default where there is no row or it is null.</summary>
    public static async Task<T?> ScalarAsync<T>(this NpgsqlDataSource source, Sql sql, CancellationToken cancellation)
    {
        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
        return await connection.ScalarAsync<T>(sql, cancellation);
    }

    public static async Task<List<T>> QueryAsync<T>(
        this NpgsqlDataSource source, Sql sql, Func<NpgsqlDataReader, T> map, CancellationToken cancellation)
    {
        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
        return await connection.QueryAsync(sql, map, cancellation);
    }

    /// <summary>Reads the first column, which holds JSON as text.</summary>
    public static async Task<IReadOnlyList<T>> RecordsAsync<T>(
        this NpgsqlDataSource source, Sql sql, CancellationToken cancellation) =>
        await source.QueryAsync(sql, row => JsonSerializer.Deserialize<T>(row.GetString(0), RecordJson.Options)!, cancellation);

    public static async Task<T?> RecordAsync<T>(this NpgsqlDataSource source, Sql sql, CancellationToken cancellation) =>
        (await source.RecordsAsync<T>(sql, cancellation)).SingleOrDefault();
}
