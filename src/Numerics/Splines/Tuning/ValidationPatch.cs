using System.Numerics;
using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Splines.Argyris;
using Starfit.Numerics.Splines.Elements;
using Starfit.Numerics.Splines.Pieces;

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
    private readonly LocatedData _heldOut;

    /// <summary>Makes patch <paramref name="index"/> of <see cref="Count"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ValidationPatch(DensityTree tree, PatchSet set, int index)
    {
        bool whole = TakesWholeMesh(tree.Cells.Count);
        List<DensityTree.Cell> centres = Survey.Sample(tree, cell => cell.Count > 0, Discs);
        Vec3 centre = centres[index % centres.Count].Triangle.Centre();
        (DensityTree part, double radius) =
            tree.Around(centre, whole ? WholeMeshCells : set == PatchSet.Wide ? WideCells : NarrowCells);
        radius = whole ? double.PositiveInfinity : radius;

        double side = BlockSide * Survey.GapOf(part);
        double scored = ScoredRadius * ScoredRadius * radius * radius;
        List<Site> kept = new(part.Sites.Length);
        List<Site> heldOut = [];
        foreach (Site site in part.Sites)
        {
            bool inFold = site.Point.CellHash(side) % Folds == (ulong)(index % Folds);
            (inFold && site.Point.DistanceSquared(centre) < scored ? heldOut : kept).Add(site);
        }

        if (set == PatchSet.NarrowRefined)
            part.Deepen();
        _mesh = part.Triangulate();
        _heldOut = LocatedData.Of(_mesh, [.. heldOut]);
        var problem =
            SplineProblem.LeastSquares(_mesh, SplineSpace.Quintic, default, TriangleMoments.Of(Shape, _mesh, [.. kept]));
        int[] triangles = TrianglesInUse(problem.Moments!, centre, radius);
        _numbering = new LocalNumbering(_mesh, triangles, [], null);

        using ElementMatrices misfit = new(problem, triangles);
        using ElementMatrices bending = new(new(_mesh, SplineSpace.Quintic, new Penalty(1, 0)), triangles);
        using ElementMatrices slope = new(new(_mesh, SplineSpace.Quintic, new Penalty(0, 1)), triangles);
        _misfit = misfit.All.ToArray();
        _bending = bending.All.ToArray();
        _slope = slope.All.ToArray();
        _load = _numbering.Assemble(misfit.Loads);
    }

    public long Bytes => (26L * _misfit.Length) + _mesh.Bytes + (44L * _heldOut.Values.Length);

    private static PieceShape Shape => SplineSpace.Quintic.Shape;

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
        double[] matrix = new double[ArgyrisSpace.PackedSize];
        double[] scores = new double[penalties.Count];
        double[] unknowns = new double[ArgyrisSpace.UnknownCount(_mesh)];
        double[] local = new double[_load.Length];
        for (int k = 0; k < scores.Length; k++)
        {
            Penalty penalty = penalties[k];
            _load.CopyTo(local, 0);
            if (factor.TryFactor(element => Combine(element, penalty, matrix), 0, out _))
                factor.Solve(local);
            else
                Array.Clear(local);

            for (int i = 0; i < local.Length; i++)
                unknowns[_numbering.Global[i]] = local[i];
            double[] predicted = new ArgyrisSpline(_mesh, unknowns, 0).Evaluate(_heldOut.Points);
            scores[k] = _heldOut.SquaredResiduals(predicted).Weighted / predicted.Length;
        }

        return scores;
    }

    private int[] TrianglesInUse(MomentSource moments, Vec3 centre, double radius)
    {
        List<int> triangles = [];
        for (int t = 0; t < _mesh.TriangleCount; t++)
        {
            if (_mesh.Triangle(t).Centre().DistanceSquared(centre) <= radius * radius
                || TriangleMoments.CountFilled(Shape, moments(t)) > 0
                || Array.BinarySearch(_heldOut.Points.Triangles, t) >= 0)
            {
                triangles.Add(t);
            }
        }

        return [.. triangles];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Combine(int element, Penalty penalty, double[] matrix)
    {
        // The last vector overlaps the one before, in place of a scalar tail.
        for (int next = 0; next < matrix.Length; next += Vector<double>.Count)
        {
            int i = Math.Min(next, matrix.Length - Vector<double>.Count);
            int at = (element * matrix.Length) + i;
            Vector<double> penalties =
                (penalty.Smoothing * new Vector<double>(_bending, at)) + (penalty.Tension * new Vector<double>(_slope, at));
            (new Vector<double>(_misfit, at) + penalties).CopyTo(matrix, i);
        }

        return matrix;
    }
}
