namespace Starfit.Engine.Planning;

internal static class CachedObjects
{
    /// <summary><see cref="IObjectCache.Cached"/> for a type that knows nothing of jobs.</summary>
    public static T Cached<T>(this IObjectCache context, string key, Func<T> create, Func<T, long> bytes) =>
        context.Cached(key, () =>
        {
            T value = create();
            return new Sized<T>(value, bytes(value));
        }).Value;

    private sealed record Sized<T>(T Value, long Bytes) : ICacheable;
}
