using Starfit.Engine.Blocks;

namespace Starfit.Engine.Planning;

/// <summary>
/// A unit of a plan that runs in a <see cref="Scope"/>. It sees blocks and cached objects by that plan's names.
/// </summary>
internal sealed record ScopedUnit(string ScopeName, WorkUnit Unit) : WorkUnit
{
    public override int? Affinity() => Unit.Affinity();

    public override double Memory() => Unit.Memory();

    public override IReadOnlyList<byte[]> Run(IUnitContext context) => Unit.Run(new ScopedContext(context, ScopeName));

    private sealed class ScopedContext(IUnitContext outer, string scope) : IUnitContext
    {
        public CancellationToken Cancellation => outer.Cancellation;

        public byte[] Read(BlockId id) => outer.Read(Scope.Export(scope, id));

        public void Borrow(BlockId id, Action<ReadOnlySpan<byte>> use) => outer.Borrow(Scope.Export(scope, id), use);

        public T Cached<T>(string key, Func<T> create)
            where T : class, ICacheable => outer.Cached(Scope.Within(scope, key), create);
    }
}
