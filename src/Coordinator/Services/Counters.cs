using System.Collections.Concurrent;

namespace Starfit.Coordinator.Services;

/// <summary>What this process has counted since it started, for its metrics.</summary>
internal sealed class Counters
{
    /// <summary>By outcome.</summary>
    public Counter Attempts { get; } = new();

    /// <summary>By outcome.</summary>
    public Counter UnitSeconds { get; } = new();

    /// <summary>By what happened: joined, left or lost.</summary>
    public Counter WorkerEvents { get; } = new();

    /// <summary>By status.</summary>
    public Counter Requests { get; } = new();
}

/// <summary>Sums by label. The labels must be few.</summary>
internal sealed class Counter
{
    private readonly ConcurrentDictionary<string, double> _sums = [];

    public IEnumerable<(string Label, double Value)> Sums =>
        _sums.Select(sum => (sum.Key, sum.Value)).OrderBy(sum => sum.Key, StringComparer.Ordinal);

    public void Add(string label, double amount = 1) => _sums.AddOrUpdate(label, amount, (_, sum) => sum + amount);
}
