using Npgsql;
using Starfit.Numerics.Common;

namespace Starfit.Storage.Postgres;

/// <summary>Reads what the user gives as <c>db</c>. No error repeats the text, since it may hold a password.</summary>
internal static class ConnectionText
{
    public static NpgsqlConnectionStringBuilder Parse(string text)
    {
        try
        {
            bool isUrl = text.StartsWith("postgres://", StringComparison.Ordinal)
                || text.StartsWith("postgresql://", StringComparison.Ordinal);
            NpgsqlConnectionStringBuilder settings = isUrl ? FromUrl(new Uri(text)) : new NpgsqlConnectionStringBuilder(text);
            if (string.IsNullOrEmpty(settings.Host))
                settings.Host = "127.0.0.1";
            return settings;
        }
        catch (Exception error) when (error is ArgumentException or FormatException or KeyNotFoundException or OverflowException)
        {
            throw new InputException(
                "`db` cannot be read. Give postgres://USER:PASSWORD@HOST:PORT/DATABASE or 'Host=...;Username=...;Database=...'.");
        }
    }

    private static NpgsqlConnectionStringBuilder FromUrl(Uri url)
    {
        var settings = new NpgsqlConnectionStringBuilder { Host = Uri.UnescapeDataString(url.DnsSafeHost) };
        if (url.Port > 0)
            settings.Port = url.Port;
        if (url.AbsolutePath.Length > 1)
            settings.Database = Uri.UnescapeDataString(url.AbsolutePath[1..]);

        string[] user = url.UserInfo.Split(':', 2);
        if (user[0].Length > 0)
            settings.Username = Uri.UnescapeDataString(user[0]);
        if (user.Length > 1)
            settings.Password = Uri.UnescapeDataString(user[1]);

        foreach (string pair in url.Query.TrimStart('?').Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            if (pair.Split('=', 2) is not [string key, string escaped])
                throw new FormatException();
            string value = Uri.UnescapeDataString(escaped);
            settings[Keyword(Uri.UnescapeDataString(key))] = key == "sslmode" ? value.Replace("-", "") : value;
        }

        return settings;
    }

    /// <summary>Npgsql's name for a parameter of libpq.</summary>
    private static string Keyword(string parameter) => parameter switch
    {
        "user" => "Username",
        "dbname" => "Database",
        "sslmode" => "SSL Mode",
        "sslrootcert" => "Root Certificate",
        "sslcert" => "SSL Certificate",
        "sslkey" => "SSL Key",
        "connect_timeout" => "Timeout",
        "application_name" => "Application Name",
        _ => parameter,
    };
}
