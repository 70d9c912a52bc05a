using Starfit.Storage.Jobs;

namespace Starfit.Coordinator.Supervision;

/// <summary>The units of a job's open stage that wait for a worker, and which worker holds what they have cached.</summary>
internal sealed class JobQueue(Guid job, long memoryBytes)
{
    /// <summary>The line of the units that have no better place.</summary>
    private static readonly Guid Anyone = Guid.Empty;

    private readonly Dictionary<int, (Guid Worker, TimeSpan Cost)> _homes = [];
    private readonly Dictionary<Guid, SortedSet<int>> _lines = [];
    private readonly Dictionary<int, TimeSpan> _backingOff = [];
    private readonly Dictionary<int, int> _failures = [];
    private readonly Dictionary<int, int> _losses = [];
    private readonly Dictionary<Guid, TimeSpan> _idleSince = [];
    private readonly Dictionary<Guid, TimeSpan> _longest = [];
    private Dictionary<int, int?> _unfinished = [];
    private string _stage = "";

    public long MemoryBytes => memoryBytes;

    /// <summary>The number of the last order that was for this job.</summary>
    public long LastServed { get; set; }

    public bool IsFinished => _unfinished.Count == 0;

    public bool HasWaitingUnits => _backingOff.Count > 0 || _lines.Values.Any(line => line.Count > 0);

    /// <summary>Replaces the open stage. <paramref name="units"/> gives each index its affinity.</summary>
    public void Open(string stage, IReadOnlyDictionary<int, int?> units, ICollection<Guid> workers)
    {
        Close();
        _stage = stage;
        _unfinished = new Dictionary<int, int?>(units);
        foreach (int unit in units.Keys)
        {
            Guid home = HomeOf(unit).Worker;
            Line(workers.Contains(home) ? home : Anyone).Add(unit);
        }
    }

    public void Close()
    {
        _unfinished.Clear();
        _lines.Clear();
        _backingOff.Clear();
        _failures.Clear();
        _losses.Clear();
        _idleSince.Clear();
        _longest.Clear();
    }

    public bool Awaits(UnitId unit) => unit.Stage == _stage && _unfinished.ContainsKey(unit.Index);

    /// <summary>
    /// A unit for a free thread: one of the worker's own, else one of nobody's, else another's. The last means building
    /// its cached objects again, so the worker first waits as long as that took, which at most doubles the unavoidable loss.
    /// </summary>
    public UnitId? Take(Guid worker, TimeSpan now)
    {
        foreach ((int unit, TimeSpan until) in _backingOff)
        {
            if (until <= now && _backingOff.Remove(unit))
                Line(Anyone).Add(unit);
        }

        if (TakeAhead(worker, reserve: 0) is { } easy)
            return easy;
        if (_lines.Values.MaxBy(line => line.Count) is not { Count: > 0 } longest)
            return null;
        _idleSince.TryAdd(worker, now);
        return now - _idleSince[worker] >= HomeOf(longest.Max).Cost ? Remove(longest, longest.Max) : null;
    }

    /// <summary>
    /// A unit for a worker to keep in hand. <paramref name="reserve"/> units are left for whoever is free first.
    /// </summary>
    public UnitId? TakeAhead(Guid worker, int reserve) =>
        Line(worker) is { Count: > 0 } own ? Remove(own, own.Min)
        : Line(Anyone).Count > reserve ? Remove(Line(Anyone), Line(Anyone).Min)
        : null;

    public void Finish(int unit, Guid worker, TimeSpan took)
    {
        // The longest unit of an affinity is the one that built the cached objects.
        if (_unfinished[unit] is int affinity)
            _homes[affinity] = (worker, took > HomeOf(unit).Cost ? took : HomeOf(unit).Cost);
        if (took > _longest.GetValueOrDefault(worker))
            _longest[worker] = took;
        _unfinished.Remove(unit);
        Withdraw(unit);
    }

    /// <summary>Returns how often the unit has now failed.</summary>
    public int CountFailure(int unit) => _failures[unit] = _failures.GetValueOrDefault(unit) + 1;

    /// <summary>Returns how many workers have now been lost while they held the unit.</summary>
    public int CountLoss(int unit) => _losses[unit] = _losses.GetValueOrDefault(unit) + 1;

    /// <summary>
    /// How long a worker might take over a unit, judged by its longest of this stage and by what it would have to build anew.
    /// Null where it has finished none.
    /// </summary>
    public TimeSpan? Expected(int unit, Guid worker) =>
        _longest.TryGetValue(worker, out TimeSpan longest) ? longest + HomeOf(unit).Cost : null;

    public void PutBack(int unit, TimeSpan notBefore)
    {
        Withdraw(unit);
        _backingOff[unit] = notBefore;
    }

    public void Forget(Guid worker)
    {
        if (_lines.Remove(worker, out SortedSet<int>? line))
            Line(Anyone).UnionWith(line);
    }

    private void Withdraw(int unit)
    {
        _backingOff.Remove(unit);
        foreach (SortedSet<int> line in _lines.Values)
            line.Remove(unit);
    }

    private (Guid Worker, TimeSpan Cost) HomeOf(int unit) =>
        _unfinished[unit] is int affinity ? _homes.GetValueOrDefault(affinity) : default;

    private SortedSet<int> Line(Guid worker) => _lines.TryGetValue(worker, out SortedSet<int>? line) ? line : _lines[worker] = [];

    private UnitId Remove(SortedSet<int> line, int unit)
    {
        line.Remove(unit);
        return new UnitId(job, _stage, unit);
    }
}
