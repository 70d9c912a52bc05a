using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Splines.Tuning;

/// <summary>
/// The recipe of an automatic mesh: start from an icosahedral lattice, and split triangles in four where the data call for it.
/// </summary>
/// <param name="Frequency">The number of parts into which the starting lattice cuts an edge of the icosahedron.</param>
/// <param name="Depth">How often a triangle may be split.</param>
/// <param name="MinSites">A triangle with fewer rows is not split.</param>
/// <param name="Penalty">If known, a triangle is not split where the penalty would flatten all that the split could add.</param>
/// <param name="Share">The share of all rows that the sites are. Under 1, the mesh follows the rows that they stand for.</param>
internal readonly record struct MeshRule(int Frequency, int Depth, int MinSites, Penalty? Penalty, double Share = 1)
{
    /// <summary>The most triangles of a mesh that follows more rows than its sample, since one process holds it.</summary>
    public const int MaxCells = 1_500_000;

    /// <summary>Keeps edges some tens of times longer than the distance at which points merge.</summary>
    public const int MaxDepth = 15;

    /// <summary>
    /// The mesh holds waves up to a wavenumber of about 11 over its edge. It is fine enough once the wave of which a fit keeps a
    /// tenth has a wavenumber under this, over the edge.
    /// </summary>
    public const double ResolvedWavenumber = 4;

    // Leaves about nine unknowns for every two sites, enough to pass through them all.
    private const int SitesToSmooth = 3;

    // With no penalty, each of the four new triangles needs sites to spare for its own unknowns.
    private const int SitesToFit = 200;

    /// <summary>The shortest edge that the mesh can have, in radians.</summary>
    public double Resolution() => Polyhedra.IcosahedronEdge / ((long)Frequency << Depth);

    /// <summary>The finest rule with no edge shorter than <paramref name="resolution"/>, in radians.</summary>
    public static MeshRule For(double resolution, Penalty? penalty)
    {
        // Frequencies 4 to 7 come within a fifth of any resolution, and keep the triangles in gaps small enough to hold a
        // constant. Plain least squares needs data in every triangle, and so starts from the icosahedron itself.
        bool plain = penalty is { } given && given.IsZero();
        double frequency = Math.Max(1, Polyhedra.IcosahedronEdge / resolution * (1 + 1e-9));
        int depth = Math.Clamp((int)Math.Log2(frequency) - (plain ? 0 : 2), 0, MaxDepth);
        return plain
            ? new MeshRule(1, depth, SitesToFit, null)
            : new MeshRule((int)Math.Min(7, frequency / (1 << depth)), depth, SitesToSmooth, penalty);
    }

    /// <summary>
    /// The wavenumber of which a fit keeps a tenth, where the data weigh <paramref name="density"/> a steradian.
    /// </summary>
    public static double HighestWavenumber(Penalty penalty, double density) => penalty.Cutoff(9 * density);
}
