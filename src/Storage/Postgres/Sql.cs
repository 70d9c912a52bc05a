using Npgsql;

namespace Starfit.Storage.Postgres;

/// <summary>A statement, and the values of its placeholders $1, $2 and so on. Values never become part of the text.</summary>
internal readonly struct Sql(string text, params object?[] values)
{
    public NpgsqlCommand ToCommand(NpgsqlConnection connection)
    {
        var command = new NpgsqlCommand(text, connection);
        AddValues(command.Parameters);
        return command;
    }

    public NpgsqlBatchCommand ToBatchCommand()
    {
        var command = new NpgsqlBatchCommand(text);
        AddValues(command.Parameters);
        return command;
    }

    private void AddValues(NpgsqlParameterCollection parameters)
    {
        foreach (object? value in values)
            parameters.Add(new NpgsqlParameter { Value = value ?? DBNull.Value });
    }
}

internal static class SqlExtensions
{
    /// <summary>Returns the number of rows changed.</summary>
    public static async Task<int> ExecuteAsync(this NpgsqlConnection connection, Sql sql, CancellationToken cancellation)
    {
        await using NpgsqlCommand command = sql.ToCommand(connection);
        return await command.ExecuteNonQueryAsync(cancellation);
    }

    /// <summary>Sends the statements in one round trip. Outside a transaction they form one.</summary>
    public static async Task BatchAsync(
        this NpgsqlConnection connection, IEnumerable<Sql> statements, CancellationToken cancellation)
    {
        await using var batch = new NpgsqlBatch(connection);
        foreach (Sql sql in statements)
            batch.BatchCommands.Add(sql.ToBatchCommand());
        if (batch.BatchCommands.Count > 0)
            await batch.ExecuteNonQueryAsync(cancellation);
    }

    /// <summary>The first column of the first row, or the default where there is no row or it is null.</summary>
    public static async Task<T?> ScalarAsync<T>(this NpgsqlConnection connection, Sql sql, CancellationToken cancellation)
    {
        await using NpgsqlCommand command = sql.ToCommand(connection);
        return await command.ExecuteScalarAsync(cancellation) is T value ? value : default;
    }

    public static async Task<List<T>> QueryAsync<T>(
        this NpgsqlConnection connection, Sql sql, Func<NpgsqlDataReader, T> map, CancellationToken cancellation)
    {
        await using NpgsqlCommand command = sql.ToCommand(connection);
        await using NpgsqlDataReader reader = await command.ExecuteReaderAsync(cancellation);
        List<T> rows = [];
        while (await reader.ReadAsync(cancellation))
            rows.Add(map(reader));
        return rows;
    }
}
