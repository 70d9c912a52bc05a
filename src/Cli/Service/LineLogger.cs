using System.Text.Json;
using Microsoft.Extensions.Logging;
using Starfit.Cli.Printing;

namespace Starfit.Cli.Service;

/// <summary>
/// Writes a node's log: one line an event, with the time in UTC and settings spelled as options. As JSON, a line also has the
/// event's level, its name, and those values of its message that are <see cref="Fields"/>.
/// </summary>
internal sealed class LineLogger(TextWriter target, bool json = false) : ILogger
{
    private static readonly string[] Fields = ["job", "stage", "unit", "worker", "dataset", "schedule", "leader", "url"];

    private readonly TextWriter _target = TextWriter.Synchronized(target);

    public bool IsEnabled(LogLevel logLevel) => true;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public void Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        string time = FormattableString.Invariant($"{DateTime.UtcNow:yyyy-MM-ddTHH:mm:ss.fff}Z");
        string message = OptionNames.Spell(formatter(state, exception));
        if (!json)
        {
            _target.WriteLine($"{time} {string.Concat(message.Select(letter => char.IsControl(letter) ? ' ' : letter))}");
            return;
        }

        string level = logLevel >= LogLevel.Warning ? "warning" : "info";
        IEnumerable<KeyValuePair<string, object?>> values = state as IEnumerable<KeyValuePair<string, object?>> ?? [];
        KeyValuePair<string, object?>[] line =
        [
            new("time", time), new("level", level), new("event", eventId.Name), new("message", message),
            .. values.Where(value => Fields.Contains(value.Key)),
        ];
        _target.WriteLine(JsonSerializer.Serialize(line.ToDictionary()));
    }
}
