using System.Diagnostics.CodeAnalysis;
using Microsoft.Extensions.Logging;

namespace Starfit.Worker.Cluster;

/// <summary>Logs an event under the name by which operators' tools know it.</summary>
[SuppressMessage("Performance", "CA1848", Justification = "A node logs a few lines for each job.")]
[SuppressMessage("Usage", "CA2254", Justification = "The callers' templates are constant.")]
internal static class LogEvents
{
    public static void Info(this ILogger log, string name, [ConstantExpected] string template, params object?[] values) =>
        log.LogInformation(new EventId(0, name), template, values);

    public static void Warn(this ILogger log, string name, [ConstantExpected] string template, params object?[] values) =>
        log.LogWarning(new EventId(0, name), template, values);
}
