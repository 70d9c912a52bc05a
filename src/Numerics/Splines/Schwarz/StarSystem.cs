using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Splines.Argyris;
using Starfit.Numerics.Splines.Elements;

namespace Starfit.Numerics.Splines.Schwarz;

/// <summary>
/// The factored problem of the Argyris element on one star. With a free rim (a natural boundary condition) it is the
/// dissertation's sub-problem. With a clamped rim (a Dirichlet condition) it takes the rim's unknowns as given, and returns the
/// global solution whenever those are right.
/// </summary>
internal sealed class StarSystem : IStarSystem
{
    private const int Size = ArgyrisSpace.PerTriangle;
    private const int Packed = ArgyrisSpace.PackedSize;

    // The share of a diagonal entry that must survive elimination. A penalty makes the system definite, so only rounding can
    // break it; without one, a tiny pivot is an unknown that the data leave open.
    private const double PivotShare = 1e-15;
    private const double PlainPivotShare = 1e-11;

    private readonly LocalNumbering _numbering;
    private readonly SparseCholesky _factor;
    private readonly int _firstOwned;
    private readonly int _ownedCount;

    // The right-hand side of the free unknowns, zeros for the rim, and the pinned values.
    private readonly double[] _start;

    // Only these elements are needed once the system is factored: those on the rim, and those on the cut, which have unknowns of
    // this sub-domain and of others.
    private readonly List<(int Element, double[] Matrix)> _onRim = [];
    private readonly List<(int Element, double[] Matrix)> _onCut = [];
    private readonly int[] _cutUnknowns;

    /// <exception cref="InputException">The problem has no unique solution on this star.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public StarSystem(SplineProblem problem, Star star, bool clamped)
    {
        SphericalTriangulation mesh = problem.Mesh;
        _firstOwned = ArgyrisSpace.FirstUnknown(mesh, star.FirstVertex);
        _ownedCount = ArgyrisSpace.FirstUnknown(mesh, star.EndVertex) - _firstOwned;
        _numbering = new LocalNumbering(mesh, star.Triangles, clamped ? star.Rim : [], problem.Pinned);

        using var matrices = new ElementMatrices(problem, star.Triangles);
        _start = _numbering.Assemble(matrices.Loads);
        _start.AsSpan(_numbering.FreeCount).Clear();
        if (problem.Pinned is not null)
            Pin(mesh, star, problem.Pinned, matrices.All);

        _cutUnknowns = KeepBorderElements(matrices.All);
        _factor = new SparseCholesky(_numbering.Fronts);
        if (!_factor.TryFactor(matrices.Of, problem.Penalty.IsZero() ? PlainPivotShare : PivotShare, out int failed))
        {
            _factor.Dispose();
            throw problem.Singular(mesh.Vertices[ArgyrisSpace.Find(mesh, _numbering.Global[failed]).Vertex]);
        }
    }

    /// <summary>The unknowns of the mesh that a solve takes as given.</summary>
    public ReadOnlySpan<int> RimUnknowns => _numbering.Global.AsSpan(_numbering.FreeCount, _numbering.ClampedCount);

    public SparseCholesky Factor => _factor;

    public long Bytes => _factor.Bytes + (8L * Packed * (_onRim.Count + _onCut.Count)) + (32L * _start.Length);

    public StarSolution Solve() => Solve([], iterates: false);

    /// <summary>Solves with the given values of <see cref="RimUnknowns"/>; none means zeros.</summary>
    /// <param name="rim">The values.</param>
    /// <param name="iterates">Whether further rounds follow, which alone need the residual on the cut.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public StarSolution Solve(ReadOnlySpan<double> rim, bool iterates = true)
    {
        int free = _numbering.FreeCount;
        int pinned = free + _numbering.ClampedCount;
        using Rented<double> rented = new(_start.Length);
        Span<double> x = rented.Span;
        _start.CopyTo(x);
        rim.CopyTo(x[free..pinned]);
        foreach ((int element, double[] matrix) in _onRim)
            MoveToRightSide(_numbering.Of(element), matrix, free, pinned, x);
        _factor.Solve(x);

        double[] owned = new double[_ownedCount];
        for (int i = 0; i < x.Length; i++)
        {
            if (IsOwned(i))
                owned[_numbering.Global[i] - _firstOwned] = x[i];
        }

        int[] cut = Array.ConvertAll(_cutUnknowns, i => _numbering.Global[i]);
        return new StarSolution(owned, cut, OnCut(x), iterates ? CutResidual(x) : []);
    }

    /// <summary>Applies the inverse of the system's matrix, for a star that is the whole mesh and has nothing pinned.</summary>
    public double[] ApplyInverse(double[] load)
    {
        double[] local = Array.ConvertAll(_numbering.Global, unknown => load[unknown]);
        double[] result = new double[load.Length];
        _factor.Solve(local);
        for (int i = 0; i < local.Length; i++)
            result[_numbering.Global[i]] = local[i];
        return result;
    }

    public void Dispose() => _factor.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsOwned(int local) => (uint)(_numbering.Global[local] - _firstOwned) < (uint)_ownedCount;

    /// <summary>Subtracts from the free entries of x what the given ones in a range add to them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveToRightSide(ReadOnlySpan<int> unknowns, ReadOnlySpan<double> matrix, int from, int to, Span<double> x)
    {
        Span<double> change = stackalloc double[Size];
        change.Clear();
        for (int j = 0; j < Size; j++)
        {
            if ((uint)(unknowns[j] - from) >= (uint)(to - from))
                continue;

            double given = x[unknowns[j]];
            ReadOnlySpan<double> row = matrix.Slice(j * (j + 1) / 2, j);
            for (int i = 0; i < row.Length; i++)
                change[i] += row[i] * given;
            for (int i = j + 1, at = (i * (i + 1) / 2) + j; i < Size; at += ++i)
                change[i] += matrix[at] * given;
        }

        int free = _numbering.FreeCount;
        for (int i = 0; i < Size; i++)
        {
            if (unknowns[i] < free)
                x[unknowns[i]] -= change[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pin(SphericalTriangulation mesh, Star star, double[] values, ReadOnlySpan<double> matrices)
    {
        int firstPinned = _numbering.FreeCount + _numbering.ClampedCount;
        for (int element = 0; element < star.Triangles.Length; element++)
        {
            ReadOnlySpan<int> unknowns = _numbering.Of(element);
            for (int corner = 0; corner < 3; corner++)
            {
                if (unknowns[ArgyrisSpace.PerVertex * corner] >= firstPinned)
                    _start[unknowns[ArgyrisSpace.PerVertex * corner]] =
                        values[mesh.Corners[(3 * star.Triangles[element]) + corner]];
            }

            MoveToRightSide(unknowns, matrices.Slice(element * Packed, Packed), firstPinned, _start.Length, _start);
        }
    }

    /// <summary>Returns the local unknowns of the elements on the cut.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] KeepBorderElements(ReadOnlySpan<double> matrices)
    {
        HashSet<int> cut = [];
        for (int element = 0; element < matrices.Length / Packed; element++)
        {
            int owned = 0;
            int clamped = 0;
            foreach (int unknown in _numbering.Of(element))
            {
                owned += IsOwned(unknown) ? 1 : 0;
                clamped += (uint)(unknown - _numbering.FreeCount) < (uint)_numbering.ClampedCount ? 1 : 0;
            }

            if (clamped > 0)
                _onRim.Add((element, matrices.Slice(element * Packed, Packed).ToArray()));
            if (owned is > 0 and < Size)
            {
                _onCut.Add((element, matrices.Slice(element * Packed, Packed).ToArray()));
                foreach (int unknown in _numbering.Of(element))
                    cut.Add(unknown);
            }
        }

        return [.. cut];
    }

    private double[] OnCut(ReadOnlySpan<double> x)
    {
        double[] values = new double[_cutUnknowns.Length];
        for (int i = 0; i < values.Length; i++)
            values[i] = x[_cutUnknowns[i]];
        return values;
    }

    /// <summary>
    /// This star's equations hold for its own solution. So stitching leaves a residual only where it swaps that solution for a
    /// neighbour's: on an owned row, the coupling to the foreign unknowns that were dropped, less that to the ones put in.
    /// The second part is the neighbour's to report, as this star reports it on foreign rows.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] CutResidual(ReadOnlySpan<double> x)
    {
        using Rented<double> rented = new(x.Length);
        Span<double> residual = rented.Span;
        residual.Clear();
        Span<int> foreign = stackalloc int[Size];
        foreach ((int element, double[] matrix) in _onCut)
        {
            ReadOnlySpan<int> unknowns = _numbering.Of(element);
            int count = 0;
            for (int j = 0; j < Size; j++)
            {
                if (!IsOwned(unknowns[j]))
                    foreign[count++] = j;
            }

            for (int i = 0; i < Size; i++)
            {
                foreach (int j in IsOwned(unknowns[i]) ? foreign[..count] : [])
                {
                    residual[unknowns[i]] += PackedMatrix.Entry(matrix, i, j) * x[unknowns[j]];
                    residual[unknowns[j]] -= PackedMatrix.Entry(matrix, i, j) * x[unknowns[i]];
                }
            }
        }

        return OnCut(residual);
    }
}
