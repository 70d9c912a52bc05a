using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Splines.Tuning;

/// <summary>The scales of a set of sites, seen through one automatic mesh. Lengths are in radians.</summary>
/// <param name="Rule">The rule, at the depth that the sites reach.</param>
/// <param name="Cells">About the number of triangles.</param>
/// <param name="SplittableCells">How many of them a finer resolution would split.</param>
/// <param name="Edge">The typical edge of a cell with data.</param>
/// <param name="Gap">The typical distance to the nearest site, from a place within the data's coverage.</param>
/// <param name="Density">The typical weight of data by the steradian, where there are data.</param>
/// <param name="Extent">The root-mean-square distance of the cells with data from their centroid: near 1 for global data.</param>
internal readonly record struct Survey(
    MeshRule Rule, int Cells, int SplittableCells, double Edge, double Gap, double Density, double Extent)
{
    private const int Probes = 63;

    // The first mesh to try has about one triangle for each site, within these bounds. Empirical: the upper one solves in a
    // second.
    private const int MinPilotCells = 2_000;
    private const int MaxPilotCells = 48_000;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Survey Of(DensityTree tree)
    {
        List<DensityTree.Cell> filled = Sample(tree, cell => cell.Count > 0, 1023);
        Vec3 centroid = default;
        foreach (DensityTree.Cell cell in filled)
            centroid += (1.0 / filled.Count) * cell.Triangle.Centre();

        double edge = Selection.Median(filled.ConvertAll(cell => cell.Triangle.ShortestChord()));
        double density = Selection.Median(filled.ConvertAll(cell => tree.DensityOf(cell)));
        double extent = Math.Sqrt(Math.Max(edge * edge, 1 - centroid.Dot(centroid)));
        return new Survey(tree.Rule, tree.Cells.Count, tree.SplittableCells(), edge, GapOf(tree), density, extent);
    }

    /// <summary>The finest tree that is cheap for this many sites: where the choice of a resolution starts.</summary>
    public static DensityTree Pilot(ReadOnlySpan<Site> sites, Penalty? penalty)
    {
        int budget = Math.Min(MaxPilotCells, MinPilotCells + sites.Length);
        DensityTree tree =
            DensityTree.Grow(sites, MeshRule.For(0, penalty) with { Frequency = penalty?.IsZero() == true ? 1 : 4 }, budget / 4);
        while (tree.SplittableCells() is > 0 and int splits)
        {
            double cells = tree.Cells.Count;
            double finer = cells + (3.0 * splits);
            if (finer > budget)
            {
                // Between two depths, the number of cells grows as a power of the resolution.
                double octaves = Math.Log(budget / cells) / Math.Log(finer / cells);
                MeshRule rule = MeshRule.For(tree.Rule.Resolution() / Math.Pow(2, octaves), penalty);
                return rule == tree.Rule ? tree : DensityTree.Grow(sites, rule);
            }

            tree.Deepen();
        }

        return tree;
    }

    /// <summary>Probes the centres of cells as small as those with data, and takes the median distance to a site.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double GapOf(DensityTree tree)
    {
        double depth = Selection.Median(Sample(tree, cell => cell.Count > 0, Probes).ConvertAll(cell => (double)cell.Depth));
        List<DensityTree.Cell> probes = Sample(tree, cell => cell.Count > 0 || (cell.Depth > 0 && cell.Depth >= depth), Probes);
        Vec3[] centres = [.. probes.Select(cell => cell.Triangle.Centre())];

        // A probed cell or one of its siblings has a site, so twice its size bounds the distance.
        double[] nearest = [.. probes.Select(cell => 2 * cell.Triangle.LongestChord())];
        foreach (DensityTree.Cell cell in tree.Cells)
        {
            double size = cell.Triangle.LongestChord();
            for (int i = 0; i < centres.Length; i++)
            {
                if (cell.Triangle.A.DistanceSquared(centres[i]) > (nearest[i] + size) * (nearest[i] + size))
                    continue;

                double least = nearest[i] * nearest[i];
                foreach (ref readonly Site site in tree.SitesOf(cell))
                    least = double.MinNative(least, site.Point.DistanceSquared(centres[i]));
                nearest[i] = Math.Sqrt(least);
            }
        }

        return Math.Max(Selection.Median([.. nearest]), DelaunayBuilder.MergeDistance);
    }

    /// <summary>Up to <paramref name="count"/> of the cells that match, evenly spread through the list.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static List<DensityTree.Cell> Sample(DensityTree tree, Func<DensityTree.Cell, bool> matches, int count)
    {
        List<int> matching = [];
        for (int i = 0; i < tree.Cells.Count; i++)
        {
            if (matches(tree.Cells[i]))
                matching.Add(i);
        }

        count = Math.Min(count, matching.Count);
        var sample = new List<DensityTree.Cell>(count);
        for (int i = 0; i < count; i++)
            sample.Add(tree.Cells[matching[(int)(((2L * i) + 1) * matching.Count / (2 * count))]]);
        return sample;
    }
}
