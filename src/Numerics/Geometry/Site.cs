namespace Starfit.Numerics.Geometry;

/// <summary>One measurement on the sphere.</summary>
internal readonly record struct Site(Vec3 Point, double Value, double Weight);

/// <summary>Sites taken apart into one array for each field.</summary>
internal sealed class SiteColumns
{
    public SiteColumns(ReadOnlySpan<Site> sites)
    {
        (Points, Values, Weights) = (new Vec3[sites.Length], new double[sites.Length], new double[sites.Length]);
        for (int i = 0; i < sites.Length; i++)
            (Points[i], Values[i], Weights[i]) = sites[i];
    }

    public Vec3[] Points { get; }

    public double[] Values { get; }

    public double[] Weights { get; }
}
