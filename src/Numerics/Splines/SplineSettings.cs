namespace Starfit.Numerics.Splines;

/// <summary>How to fit a spline. A null setting is chosen from the data.</summary>
internal sealed record SplineSettings
{
    /// <summary>Pass through the data with minimal energy, in place of penalised least squares.</summary>
    public bool Interpolate { get; init; }

    /// <summary>λ, the weight of the bending energy. Zero is plain least squares.</summary>
    public double? Smoothing { get; init; }

    /// <summary>μ, the weight of the slope penalty.</summary>
    public double? Tension { get; init; }

    public MeshKind Mesh { get; init; }

    /// <summary>How often the octahedron or the icosahedron is refined.</summary>
    public int Refinements { get; init; }

    /// <summary>The shortest edge that the automatic mesh may use, in degrees.</summary>
    public double? Resolution { get; init; }

    /// <summary>The space to fit in, in place of the quintic element.</summary>
    public FullSpace? Space { get; init; }

    /// <summary>Fit the data as they are, without taking their mean out first.</summary>
    public bool KeepMean { get; init; }

    /// <summary>One solve, no sub-domains.</summary>
    public bool Global { get; init; }

    /// <summary>The most vertices that one sub-domain owns.</summary>
    public int? UnitSize { get; init; }

    /// <summary>The rings of triangles by which a sub-domain overlaps its neighbours.</summary>
    public int? Rings { get; init; }

    /// <summary>The allowed distance from the global solve, as a share of the data's range. Null is 1e-6.</summary>
    public double? Tolerance { get; init; }

    /// <summary>What interpolation minimises: only the ratio of the weights counts.</summary>
    public Penalty InterpolationPenalty() => new(1, Tension ?? 0);

    /// <summary>About how many vertices the mesh for so many rows has, or null where that is not known beforehand.</summary>
    public double? Vertices(long rows) => Mesh switch
    {
        MeshKind.Octahedron => 2 + (4 * Math.Pow(4, Refinements)),
        MeshKind.Icosahedron => 2 + (10 * Math.Pow(4, Refinements)),
        MeshKind.Data => rows,
        MeshKind.Auto when Interpolate => rows,
        _ => null,
    };
}

internal enum MeshKind
{
    /// <summary>Follows the density of the data.</summary>
    Auto,

    /// <summary>The Delaunay triangulation of the data's sites.</summary>
    Data,

    Octahedron,

    Icosahedron,

    /// <summary>The Delaunay triangulation of points that the user supplies.</summary>
    Points,
}
