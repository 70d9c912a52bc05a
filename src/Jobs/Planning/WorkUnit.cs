namespace Starfit.Jobs.Planning;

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

/// <summary>What a running unit can reach.</summary>
internal interface IUnitContext
{
    CancellationToken Cancellation { get; }

    /// <summary>Reads an input, or a result of an earlier stage. The array is shared: never change it.</summary>
    byte[] Read(BlockId id);

    /// <summary>Shows a block for the length of a call, which spares fresh memory where many are read in turn.</summary>
    void Borrow(BlockId id, Action<ReadOnlySpan<byte>> use) => use(Read(id));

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
