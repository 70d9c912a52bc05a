using Starfit.Engine.Planning;

namespace Starfit.Engine.Running;

/// <summary>The objects that units derive from blocks, kept within a budget of bytes.</summary>
/// <remarks>
/// An iteration visits the same large objects in a cycle, where evicting the least recently used one would evict exactly the
/// next one needed. So a full cache turns a newcomer away, and the residents keep their hits. There are two exceptions:
/// a job that holds more than the newcomer's job gives way, and so does an entry of the same job that lay unused while the
/// newcomer was turned away twice, since it belongs to a phase that is over, unless it is too small to be worth the risk.
/// </remarks>
internal sealed class ObjectCache(long budget)
{
    private readonly Lock _gate = new();
    private readonly Dictionary<Guid, Shelf> _shelves = [];
    private long _bytes;
    private long _clock;

    public long Bytes
    {
        get
        {
            lock (_gate)
                return _bytes;
        }
    }

    /// <summary>Callers that ask together share one creation, and its failure; the next caller tries again.</summary>
    public T GetOrCreate<T>(Guid job, string key, Func<T> create)
        where T : class, ICacheable
    {
        Shelf? shelf;
        Entry? entry;
        bool creating = false;
        lock (_gate)
        {
            if (!_shelves.TryGetValue(job, out shelf))
                _shelves.Add(job, shelf = new Shelf());
            if (!shelf.Entries.TryGetValue(key, out entry))
            {
                shelf.Entries.Add(key, entry = new Entry(shelf, key, new Lazy<ICacheable>(create)));
                creating = true;
            }

            entry.LastUse = ++_clock;
        }

        if (!creating)
            return (T)entry.Content.Value;

        long? bytes = null;
        try
        {
            bytes = entry.Content.Value.Bytes;
            return (T)entry.Content.Value;
        }
        finally
        {
            lock (_gate)
            {
                bool jobIsLive = _shelves.GetValueOrDefault(job) == shelf;
                if (bytes is null || !jobIsLive || !TryKeep(entry, bytes.Value))
                    shelf.Entries.Remove(key);
            }
        }
    }

    /// <summary>Forgets all that a job holds.</summary>
    public void Drop(Guid job)
    {
        lock (_gate)
        {
            if (_shelves.Remove(job, out Shelf? shelf))
                _bytes -= shelf.Bytes;
        }
    }

    /// <summary>Forgets those of a job's entries whose keys start with <paramref name="prefix"/>.</summary>
    public void Drop(Guid job, string prefix)
    {
        lock (_gate)
        {
            if (!_shelves.TryGetValue(job, out Shelf? shelf))
                return;
            foreach (Entry entry in shelf.Entries.Values)
            {
                if (entry.Bytes > 0 && entry.Key.StartsWith(prefix, StringComparison.Ordinal))
                    Evict(entry);
            }
        }
    }

    private void Evict(Entry entry)
    {
        entry.Shelf.Entries.Remove(entry.Key);
        Account(entry, -entry.Bytes);
    }

    private bool TryKeep(Entry entry, long bytes)
    {
        Shelf shelf = entry.Shelf;
        (long earlier, long latest) = shelf.Refusals.GetValueOrDefault(entry.Key);
        if (Victims(shelf, bytes, unusedSince: earlier) is not { } victims)
        {
            shelf.Refusals[entry.Key] = (latest, ++_clock);
            return false;
        }

        victims.ForEach(Evict);
        shelf.Refusals.Remove(entry.Key);
        Account(entry, bytes);
        return true;
    }

    /// <summary>The entries whose removal makes room, or null where those that may be removed do not suffice.</summary>
    private List<Entry>? Victims(Shelf own, long bytes, long unusedSince)
    {
        List<Entry> victims = [];
        long missing = _bytes + bytes - budget;
        if (missing <= 0)
            return victims;

        foreach (Shelf shelf in _shelves.Values.OrderByDescending(shelf => shelf == own).ThenByDescending(shelf => shelf.Bytes))
        {
            long held = shelf.Bytes;
            foreach (Entry entry in shelf.Entries.Values.Where(entry => entry.Bytes > 0).OrderByDescending(entry => entry.Bytes))
            {
                bool givesWay = shelf == own ? entry.LastUse < unusedSince && entry.Bytes >= bytes / 2 : held > own.Bytes + bytes;
                if (!givesWay)
                    continue;
                victims.Add(entry);
                held -= entry.Bytes;
                missing -= entry.Bytes;
                if (missing <= 0)
                    return victims;
            }
        }

        return null;
    }

    private void Account(Entry entry, long change)
    {
        entry.Bytes += change;
        entry.Shelf.Bytes += change;
        _bytes += change;
    }

    /// <summary>What one job holds.</summary>
    private sealed class Shelf
    {
        public Dictionary<string, Entry> Entries { get; } = [];

        /// <summary>The last two times that a key was turned away; zero is never.</summary>
        public Dictionary<string, (long Earlier, long Latest)> Refusals { get; } = [];

        public long Bytes { get; set; }
    }

    private sealed class Entry(Shelf shelf, string key, Lazy<ICacheable> content)
    {
        public Shelf Shelf => shelf;

        public string Key => key;

        public Lazy<ICacheable> Content => content;

        /// <summary>Zero while the object is being created.</summary>
        public long Bytes { get; set; }

        public long LastUse { get; set; }
    }
}
