using System.Collections;
using Starfit.Engine.Blocks;

namespace Starfit.Engine.Planning;

/// <summary>
/// A pure function from blocks to blocks, run on one thread. A unit is a small record that travels as JSON:
/// it holds ids and settings, never arrays of data.
/// </summary>
internal abstract record WorkUnit
{
    /// <summary>
    /// Units of a job that give the same number use the same cached objects, so they are best run by the same worker.
    /// </summary>
    public virtual int? Affinity() => null;

    /// <summary>About the bytes that the unit takes while it runs, where that is much and known. Else zero.</summary>
    public virtual double Memory() => 0;

    /// <summary>Computes the result. Element p becomes the block (stage, unit, p).</summary>
    public abstract IReadOnlyList<byte[]> Run(IUnitContext context);
}

/// <summary>A unit that gives one block.</summary>
internal abstract record WorkUnit<T> : WorkUnit
    where T : allows ref struct
{
    public abstract Block<T> Compute(IUnitContext context);

    public sealed override IReadOnlyList<byte[]> Run(IUnitContext context) => [Compute(context).Bytes];
}

/// <summary>The result of a unit that gives several blocks, which it declares as <see cref="Part{T}"/>s.</summary>
internal sealed class UnitOutput : IReadOnlyList<byte[]>
{
    private readonly List<byte[]> _parts = [];

    public int Count => _parts.Count;

    public byte[] this[int index] => _parts[index];

    /// <summary>Parts may come in any order. One that is left out is empty.</summary>
    public void Add<T>(Part<T> part, Block<T> block)
        where T : allows ref struct
    {
        while (_parts.Count <= part.Index)
            _parts.Add([]);
        _parts[part.Index] = block.Bytes;
    }

    public IEnumerator<byte[]> GetEnumerator() => _parts.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}

/// <summary>What a running unit can reach.</summary>
internal interface IUnitContext : IBlockSource, IObjectCache
{
    CancellationToken Cancellation { get; }
}

/// <summary>The objects that one process has derived from the blocks of one job.</summary>
internal interface IObjectCache
{
    /// <summary>
    /// Returns the object that this process holds for the job under <paramref name="key"/>, or creates it and keeps it while
    /// memory allows. Callers that ask together share one creation, so the object must be safe to use from several threads.
    /// </summary>
    T Cached<T>(string key, Func<T> create)
        where T : class, ICacheable;
}

/// <summary>An object derived from blocks alone, which can be dropped and built again.</summary>
internal interface ICacheable
{
    long Bytes { get; }
}
