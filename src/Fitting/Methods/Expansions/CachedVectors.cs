using Starfit.Engine.Planning;

namespace Starfit.Fitting.Methods.Expansions;

/// <summary><see cref="IObjectCache.Cached"/> for arrays of doubles.</summary>
internal static class CachedVectors
{
    public static double[] CachedVector(this IUnitContext context, string key, Func<double[]> create) =>
        context.Cached(key, create, Bytes);

    public static double[][] CachedColumns(this IUnitContext context, string key, Func<double[][]> create) =>
        context.Cached(key, create, columns => columns.Sum(Bytes));

    private static long Bytes(double[] vector) => (long)sizeof(double) * vector.Length;
}
