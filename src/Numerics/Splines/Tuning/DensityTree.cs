using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Splines.Tuning;

/// <summary>
/// The leaves of the quadtree of triangles that a <see cref="MeshRule"/> makes of some sites, each with the sites in it.
/// Neighbours in the list of cells are mostly neighbours on the sphere.
/// </summary>
internal sealed class DensityTree
{
    // How the unsampled rows of a cell lie among its children is guessed from its sites, with so many more in each child.
    private const double PriorSites = 8;

    // Among so many sites, a child gets none by chance once in 100,000 times. It is then taken to have no rows either.
    private const int SitesToShowGap = 40;

    private readonly Site[] _sites;
    private readonly List<Vec3> _vertices;
    private List<Cell> _cells;

    private DensityTree(MeshRule rule, Site[] sites, List<Cell> cells, List<Vec3> vertices)
    {
        Rule = rule;
        _sites = sites;
        _cells = cells;
        _vertices = vertices;
    }

    /// <summary>The rule that this tree follows; its depth is the one reached.</summary>
    public MeshRule Rule { get; private set; }

    /// <summary>Whether <see cref="MeshRule.MaxCells"/> has kept it from the depth that was asked.</summary>
    public bool IsCapped { get; private set; }

    public IReadOnlyList<Cell> Cells => _cells;

    public ReadOnlySpan<Site> Sites => _sites;

    public long Bytes => (40L * _sites.Length) + (104L * _cells.Count) + (24L * _vertices.Count);

    /// <summary>
    /// Grows until the rule's depth, or until nothing splits, or until there are more than <paramref name="maxCells"/>.
    /// </summary>
    /// <param name="sites">Best given along a space-filling curve.</param>
    /// <param name="rule">The rule.</param>
    /// <param name="maxCells">Where to stop early.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static DensityTree Grow(ReadOnlySpan<Site> sites, MeshRule rule, int maxCells = int.MaxValue)
    {
        SphericalTriangulation lattice = Delaunay.Of(Polyhedra.IcosahedralLattice(rule.Frequency));
        lattice = lattice.Renumbered(MortonOrder.Of(lattice.Vertices));
        var locator = new PointLocator(lattice);
        using Rented<int> rented = new(sites.Length);
        Span<int> triangles = rented.Span;
        for (int i = 0; i < sites.Length; i++)
            triangles[i] = locator.Locate(sites[i].Point, out _);

        (int[] first, int[] members) = CountingSort.Group(triangles, lattice.TriangleCount);
        Site[] grouped = GC.AllocateUninitializedArray<Site>(sites.Length);
        for (int i = 0; i < grouped.Length; i++)
            grouped[i] = sites[members[i]];

        var cells = new List<Cell>();
        for (int t = 0; t < lattice.TriangleCount; t++)
        {
            int count = first[t + 1] - first[t];
            cells.Add(new Cell(lattice.Triangle(t), first[t], count, 0, UnsampledRows: count * ((1 / rule.Share) - 1)));
        }

        var tree = new DensityTree(rule with { Depth = 0 }, grouped, cells, [.. lattice.Vertices]);
        while (tree.Rule.Depth < rule.Depth && tree._cells.Count <= maxCells && tree.SplittableCells() is > 0 and int splits)
        {
            tree.IsCapped = rule.Share < 1 && tree._cells.Count + (3L * splits) > MeshRule.MaxCells;
            if (tree.IsCapped)
                break;
            tree.Deepen();
        }

        return tree;
    }

    public ReadOnlySpan<Site> SitesOf(in Cell cell) => _sites.AsSpan(cell.Start, cell.Count);

    /// <summary>How many cells <see cref="Deepen"/> would split.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int SplittableCells()
    {
        int count = 0;
        foreach (Cell cell in _cells)
            count += ShouldSplit(cell) ? 1 : 0;
        return count;
    }

    /// <summary>Allows one more level of splitting.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Deepen()
    {
        var cells = new List<Cell>(_cells.Count + (3 * SplittableCells()));
        Span<SphericalTriangle> children = stackalloc SphericalTriangle[4];
        foreach (Cell cell in _cells)
        {
            if (!ShouldSplit(cell))
            {
                cells.Add(cell);
                continue;
            }

            cell.Triangle.Split(children);
            _vertices.AddRange([children[3].A, children[3].B, children[3].C]);
            for (int child = 0, start = cell.Start, end = start + cell.Count; child < 4; child++)
            {
                int count = child == 3 ? end - start : MoveInsideFirst(_sites.AsSpan(start..end), children[child]);
                cells.Add(new Cell(children[child], start, count, cell.Depth + 1));
                start += count;
            }

            if (cell.UnsampledRows > 0)
                ShareOutUnsampled(cell, CollectionsMarshal.AsSpan(cells)[^4..]);
        }

        _cells = cells;
        Rule = Rule with { Depth = Rule.Depth + 1 };
    }

    /// <summary>The mesh on the cells' corners, with the steps in size smoothed out.</summary>
    public SphericalTriangulation Triangulate() => Delaunay.Graded([.. _vertices]);

    /// <summary>
    /// A tree of its own with the cells nearest to a point, and the length of the chord to the farthest of them.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (DensityTree Part, double Radius) Around(Vec3 centre, int cellCount)
    {
        using Rented<double> rentedKeys = new(_cells.Count);
        using Rented<int> rentedOrder = new(_cells.Count);
        Span<double> keys = rentedKeys.Span;
        Span<int> nearest = rentedOrder.Span;
        for (int i = 0; i < keys.Length; i++)
        {
            keys[i] = _cells[i].Triangle.Centre().DistanceSquared(centre);
            nearest[i] = i;
        }

        Selection.MoveSmallestFirst(keys, nearest, cellCount);
        nearest = nearest[..Math.Min(cellCount, keys.Length)];
        nearest.Sort();
        List<Cell> cells = [];
        List<Vec3> vertices = [];
        double farthest = 0;
        int siteCount = 0;
        for (int i = 0; i < nearest.Length; i++)
        {
            Cell cell = _cells[nearest[i]];
            cells.Add(cell with { Start = siteCount });
            vertices.AddRange([cell.Triangle.A, cell.Triangle.B, cell.Triangle.C]);
            siteCount += cell.Count;
            farthest = Math.Max(farthest, keys[i]);
        }

        var sites = new Site[siteCount];
        for (int i = 0; i < nearest.Length; i++)
            SitesOf(_cells[nearest[i]]).CopyTo(sites.AsSpan(cells[i].Start));
        return (new DensityTree(Rule, sites, cells, vertices), Math.Sqrt(farthest));
    }

    /// <summary>The weight of a cell's sites, by the steradian.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double DensityOf(in Cell cell)
    {
        double weight = 0;
        foreach (ref readonly Site site in SitesOf(cell))
            weight += site.Weight;

        // A site's weight stands for 1/Share rows.
        double rowWeight = cell.Count > 0 ? Rule.Share * weight / cell.Count : cell.InheritedRowWeight;
        return ((Rule.Share * weight) + (rowWeight * cell.UnsampledRows)) / cell.Triangle.Area();
    }

    /// <summary>Moves to the front the sites on a corner child's side of its inner edge, and counts them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int MoveInsideFirst(Span<Site> sites, in SphericalTriangle child)
    {
        Vec3 normal = child.B.Cross(child.C - child.B);
        int inside = 0;
        for (int i = 0; i < sites.Length; i++)
        {
            if (sites[i].Point.Dot(normal) > 0)
            {
                (sites[inside], sites[i]) = (sites[i], sites[inside]);
                inside++;
            }
        }

        return inside;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ShareOutUnsampled(in Cell parent, Span<Cell> children)
    {
        bool showsGaps = parent.Count >= SitesToShowGap;
        double Claim(in Cell child) => child.Count == 0 && showsGaps ? 0 : child.Count + PriorSites;
        double claims = Claim(children[0]) + Claim(children[1]) + Claim(children[2]) + Claim(children[3]);
        double rowWeight = DensityOf(parent) * parent.Triangle.Area() / (parent.Count + parent.UnsampledRows);
        foreach (ref Cell child in children)
            child = child with { UnsampledRows = parent.UnsampledRows * Claim(child) / claims, InheritedRowWeight = rowWeight };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool ShouldSplit(in Cell cell) =>
        cell.Depth == Rule.Depth && cell.Depth < MeshRule.MaxDepth && cell.Count + cell.UnsampledRows >= Rule.MinSites
        && (Rule.Penalty is not { } penalty
            || MeshRule.HighestWavenumber(penalty, DensityOf(cell)) * cell.Triangle.LongestChord() > MeshRule.ResolvedWavenumber);

    /// <summary>A triangle that was split <paramref name="Depth"/> times, and the range of its sites.</summary>
    /// <param name="UnsampledRows">About how many further rows lie in it.</param>
    /// <param name="InheritedRowWeight">Their mean weight, where it has no site to tell that.</param>
    public readonly record struct Cell(
        SphericalTriangle Triangle, int Start, int Count, int Depth, double UnsampledRows = 0, double InheritedRowWeight = 0);
}
