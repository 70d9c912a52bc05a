using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Splines.Quintic;

namespace Starfit.Numerics.Splines.Tuning;

/// <summary>Which patches a comparison uses, and on what mesh.</summary>
internal enum PatchSet
{
    /// <summary>For choosing the penalty.</summary>
    Wide,

    /// <summary>For judging the mesh, against <see cref="NarrowRefined"/>.</summary>
    Narrow,

    /// <summary>The same sites as <see cref="Narrow"/>, held out alike, on a mesh of half the edge.</summary>
    NarrowRefined,
}

/// <summary>
/// One fold of spatially blocked cross-validation, on one disc of the data. Errors along a track are correlated, so whole blocks
/// are held out, of a size that leaves a held-out site about as far from data as a typical place on the map.
/// </summary>
internal sealed class ValidationPatch
{
    private const int Folds = 5;
    private const int Discs = 24;
    private const int WideCells = 700;
    private const int NarrowCells = 200;

    // Up to this many cells, each fold takes the whole mesh, at the cost of all the discs.
    private const int WholeMeshCells = Discs * WideCells / Folds;

    // The side of a block, in gaps. The mean distance from within a block to its border is then about one gap.
    private const double BlockSide = 5;

    // Sites are held out only within this share of a disc's radius, so that they have data all round.
    private const double ScoredRadius = 0.85;

    private readonly SphericalTriangulation _mesh;
    private readonly LocalNumbering _numbering;
    private readonly double[] _misfit;
    private readonly double[] _bending;
    private readonly double[] _slope;
    private readonly double[] _load;
    private readonly SiteColumns _heldOut;
    private readonly LocatedPoints _targets;

    /// <summary>Makes patch <paramref name="index"/> of <see cref="Count"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ValidationPatch(DensityTree tree, PatchSet set, int index)
    {
        bool whole = TakesWholeMesh(tree.Cells.Count);
        List<DensityTree.Cell> centres = Survey.Sample(tree, cell => cell.Count > 0, Discs);
        Vec3 centre = centres[index % centres.Count].Triangle.Centre();
        (DensityTree part, double radius) = tree.Around(centre, whole ? WholeMeshCells : set == PatchSet.Wide ? WideCells : NarrowCells);
        radius = whole ? double.PositiveInfinity : radius;

        double side = BlockSide * Survey.GapOf(part), scored = ScoredRadius * ScoredRadius * radius * radius;
        List<Site> kept = new(part.Sites.Length), heldOut = [];
        foreach (Site site in part.Sites)
        {
            bool inFold = Scramble.OfCell(site.Point, side) % Folds == (ulong)(index % Folds);
            (inFold && site.Point.DistanceSquared(centre) < scored ? heldOut : kept).Add(site);
        }

        if (set == PatchSet.NarrowRefined)
            part.Deepen();
        _mesh = part.Triangulate();
        _heldOut = new SiteColumns([.. heldOut]);
        _targets = LocatedPoints.Scattered(_mesh, _heldOut.Points);
        double[] allMoments = TriangleMoments.Of(_mesh, [.. kept]);
        int[] triangles = TrianglesInUse(allMoments, centre, radius);
        _numbering = new LocalNumbering(_mesh, triangles, [], null);

        using Rented<double> moments = new(triangles.Length * TriangleMoments.Length), loads = new(triangles.Length * QuinticSpace.PerTriangle);
        SplineProblem.LeastSquares(_mesh, default, allMoments).GatherMoments(triangles, moments.Span);
        _misfit = Matrices(triangles, default, moments.Span, loads.Span);
        _bending = Matrices(triangles, new Penalty(1, 0), [], []);
        _slope = Matrices(triangles, new Penalty(0, 1), [], []);
        _load = _numbering.Assemble(loads.Span);
    }

    public long Bytes => (26L * _misfit.Length) + _mesh.Bytes + _targets.Bytes + (40L * _targets.Count);

    public static bool TakesWholeMesh(int cells) => cells <= WholeMeshCells;

    public static int Count(Survey survey) => TakesWholeMesh(survey.Cells) ? Folds : Discs;

    /// <summary>
    /// For each penalty, the mean weighted squared error at the held-out sites; NaN where there are none. A fit that breaks down
    /// predicts zero, which is the mean of the data.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Score(IReadOnlyList<Penalty> penalties)
    {
        using var factor = new SparseCholesky(_numbering.Fronts);
        using Rented<double> matrices = new(_misfit.Length);
        double[] scores = new double[penalties.Count], unknowns = new double[QuinticSpace.UnknownCount(_mesh)], local = new double[_load.Length];
        for (int k = 0; k < scores.Length; k++)
        {
            Combine(penalties[k], matrices.Span);
            _load.CopyTo(local, 0);
            if (factor.TryFactor(matrices.Span, 0, out _))
                factor.Solve(local);
            else
                Array.Clear(local);

            for (int i = 0; i < local.Length; i++)
                unknowns[_numbering.Global[i]] = local[i];
            double[] predicted = new QuinticSpline(_mesh, unknowns, 0).Evaluate(_targets);
            for (int i = 0; i < predicted.Length; i++)
                scores[k] += _heldOut.Weights[i] * (predicted[i] - _heldOut.Values[i]) * (predicted[i] - _heldOut.Values[i]);
            scores[k] /= predicted.Length;
        }

        return scores;
    }

    private int[] TrianglesInUse(double[] moments, Vec3 centre, double radius)
    {
        List<int> triangles = [];
        for (int t = 0; t < _mesh.TriangleCount; t++)
        {
            if (_mesh.Triangle(t).Centre().DistanceSquared(centre) <= radius * radius
                || TriangleMoments.HasData(moments.AsSpan(t * TriangleMoments.Length))
                || Array.BinarySearch(_targets.Triangles, t) >= 0)
            {
                triangles.Add(t);
            }
        }

        return [.. triangles];
    }

    private double[] Matrices(int[] triangles, Penalty penalty, ReadOnlySpan<double> moments, Span<double> loads)
    {
        double[] matrices = GC.AllocateUninitializedArray<double>(triangles.Length * QuinticSpace.PackedSize);
        ElementMatrices.Compute(_mesh, triangles, penalty, moments, matrices, loads);
        return matrices;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Combine(Penalty penalty, Span<double> matrices)
    {
        int i = 0;
        for (; i + 2 <= matrices.Length; i += 2)
        {
            Vector128<double> penalties = (penalty.Smoothing * Vector128.Create(_bending, i)) + (penalty.Tension * Vector128.Create(_slope, i));
            (Vector128.Create(_misfit, i) + penalties).CopyTo(matrices[i..]);
        }

        for (; i < matrices.Length; i++)
            matrices[i] = _misfit[i] + ((penalty.Smoothing * _bending[i]) + (penalty.Tension * _slope[i]));
    }
}
