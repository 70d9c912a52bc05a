using System.Text.Json;

namespace Starfit.Worker.Cluster;

/// <summary>
/// What a node tells its operator: one line an event, with the time in UTC. As JSON, a line also has the event's level, its
/// name and its fields.
/// </summary>
internal sealed class NodeLog(TextWriter target, bool json = false)
{
    private readonly TextWriter _target = TextWriter.Synchronized(target);

    public void Info(string name, string message, params (string Key, object? Value)[] fields) =>
        Write("info", name, message, fields);

    public void Warn(string name, string message, params (string Key, object? Value)[] fields) =>
        Write("warning", name, message, fields);

    private void Write(string level, string name, string message, (string Key, object? Value)[] fields)
    {
        string time = FormattableString.Invariant($"{DateTime.UtcNow:yyyy-MM-ddTHH:mm:ss.fff}Z");
        (string, object?)[] line = [("time", time), ("level", level), ("event", name), ("message", message), .. fields];
        _target.WriteLine(json
            ? JsonSerializer.Serialize(line.ToDictionary())
            : $"{time} {string.Concat(message.Select(letter => char.IsControl(letter) ? ' ' : letter))}");
    }
}
