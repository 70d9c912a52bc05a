using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Splines.Argyris;

namespace Starfit.Numerics.Splines.Schwarz;

/// <summary>
/// The step between two rounds of star solves: restricted additive Schwarz with a coarse level and Anderson acceleration. Its
/// state is the unknowns on all the rims, and some values in gaps that are only watched. At its fixed point each rim agrees with
/// the stitched spline, which is then the global solution.
/// </summary>
internal sealed class SchwarzIteration : IDisposable
{
    /// <summary>How many rounds the acceleration looks back.</summary>
    public const int Memory = 24;

    private readonly int[] _rimUnknowns;
    private readonly int[][] _rimPlaces;
    private readonly int _cutCount;
    private readonly int[][] _cutPlaces;
    private readonly double[] _reach;
    private readonly CoarseLevel? _coarse;

    /// <param name="mesh">The mesh.</param>
    /// <param name="rims">Each star's <see cref="StarSystem.RimUnknowns"/>.</param>
    /// <param name="cuts">Each star's <see cref="StarSolution.Cut"/>.</param>
    /// <param name="coarse">The problem on the coarse level's mesh, or null to do without.</param>
    public SchwarzIteration(SphericalTriangulation mesh, int[][] rims, int[][] cuts, SplineProblem? coarse)
    {
        (_rimUnknowns, _rimPlaces) = Unite([.. rims, ValuesInGaps(mesh)]);
        (int[] cutUnknowns, _cutPlaces) = Unite(cuts);
        _cutCount = cutUnknowns.Length;
        _reach = Array.ConvertAll(_rimUnknowns, unknown => ArgyrisSpace.Reach(mesh, unknown));
        _coarse = coarse is null ? null : new CoarseLevel(coarse, mesh, cutUnknowns, _rimUnknowns);
    }

    public long Bytes => (_coarse?.Bytes ?? 0) + (24L * (_rimUnknowns.Length + _cutCount));

    /// <summary>Takes in one round of solutions.</summary>
    /// <param name="stars">The solutions.</param>
    /// <param name="earlier">The rounds before, oldest first; with none, the stars were solved with zeros on their rims.</param>
    /// <param name="firstRims">In the first round, what each star had on its rim in place of zeros.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SchwarzRound Advance(StarSolution[] stars, IReadOnlyList<SchwarzRound> earlier, double[][]? firstRims = null)
    {
        double[] stitched = Stitching.Join(stars.Select(star => star.Owned));
        double[] used = earlier.Count > 0 ? earlier[^1].Next : new double[_reach.Length];
        double[] image = Array.ConvertAll(_rimUnknowns, unknown => stitched[unknown]);
        double[] residual = new double[_cutCount];
        for (int star = 0; star < stars.Length; star++)
        {
            for (int i = 0; i < _cutPlaces[star].Length; i++)
                residual[_cutPlaces[star][i]] += stars[star].CutResidual[i];
        }

        _coarse?.Correct(residual, image);
        used = firstRims is [[_, ..], ..] ? Spread(firstRims, image) : used;
        double[] step = new double[image.Length];
        for (int i = 0; i < step.Length; i++)
            step[i] = (image[i] - used[i]) * _reach[i];

        double[] next = AndersonAcceleration.Next([.. earlier.Select(round => (round.Image, round.Step)), (image, step)]);
        double largest = 0;
        for (int i = 0; i < step.Length; i++)
            largest = Math.Max(largest, Math.Max(Math.Abs(step[i]), Math.Abs(next[i] - stitched[_rimUnknowns[i]]) * _reach[i]));
        return new SchwarzRound(image, step, next, Stitching.Safety * largest);
    }

    /// <summary>The values for one star's rim in the round that follows.</summary>
    public double[] RimOf(int star, SchwarzRound round) => Array.ConvertAll(_rimPlaces[star], place => round.Next[place]);

    public void Dispose() => _coarse?.Dispose();

    /// <summary>The state in which the stars have these rims. Values that are only watched are taken to be right.</summary>
    private double[] Spread(double[][] rims, double[] watched)
    {
        double[] state = [.. watched];
        for (int star = 0; star < rims.Length; star++)
        {
            for (int i = 0; i < rims[star].Length; i++)
                state[_rimPlaces[star][i]] = rims[star][i];
        }

        return state;
    }

    /// <summary>
    /// The values at the ends of long edges. Where a star extrapolates, an error on its rim grows on the way there.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int[] ValuesInGaps(SphericalTriangulation mesh)
    {
        double longEdge = 3 * mesh.EdgeLengths().Median;
        List<int> values = [];
        for (int half = 0; half < mesh.Corners.Length; half++)
        {
            if (mesh.Vertices[mesh.Corners[half]].DistanceSquared(mesh.Vertices[mesh.Head(half)]) > longEdge * longEdge)
                values.Add(ArgyrisSpace.FirstUnknown(mesh, mesh.Corners[half]));
        }

        return [.. values];
    }

    /// <summary>The distinct members of some lists, in order, and where each member of each list stands among them.</summary>
    private static (int[] Union, int[][] Places) Unite(int[][] lists)
    {
        int[] union = [.. new HashSet<int>(lists.SelectMany(list => list))];
        Array.Sort(union);
        return (union, Array.ConvertAll(lists, list => Array.ConvertAll(list, member => Array.BinarySearch(union, member))));
    }
}

/// <summary>One round of the iteration on the rims.</summary>
/// <param name="Image">What the round's solutions, with the coarse correction, say that the rims should be.</param>
/// <param name="Step">How far that is from the values used, in the data's units.</param>
/// <param name="Next">The values to use next.</param>
/// <param name="Distance">
/// An estimate of how far the round's stitched spline is from the global solution, in the data's units.
/// </param>
internal sealed record SchwarzRound(double[] Image, double[] Step, double[] Next, double Distance);
