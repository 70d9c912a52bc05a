using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Splines.Elements;

namespace Starfit.Numerics.Splines.Schwarz;

/// <summary>
/// The problem in a full space on one star: minimise ½cᵀAc − Fᵀc subject to Lc = G, where c is every triangle's own Bézier
/// coefficients and L holds the smoothness and interpolation conditions. Many conditions repeat others, so it is solved by an
/// augmented Lagrangian, which factors A + LᵀρL once.
/// </summary>
internal sealed class FullSystem : IStarSystem
{
    // ρ over the mean diagonal of A nearby. Larger converges in fewer steps, and loses more of A to rounding.
    private const double Stiffness = 1e4;

    // With a penalty, this share of the diagonal is added to the matrix that is factored. Steps follow the true residual, so it
    // changes no solution; it keeps rounding from breaking the factor where the two parts of N_d^r nearly cancel.
    private const double Damping = 1e-13;

    // Without a penalty, a pivot under this share of the diagonal is an unknown that the data leave open.
    private const double PlainPivotShare = 1e-12;

    // Shares of the largest coefficient: where the iteration may stop, and the most by which a condition may then fail.
    private const double Converged = 1e-12;
    private const double Feasible = 1e-6;

    private const int Memory = 12;
    private const int Patience = 12;

    private readonly SplineProblem _problem;
    private readonly Star _star;
    private readonly int _size;
    private readonly ElementMatrices _elements;
    private readonly List<Condition> _conditions = [];
    private readonly int[] _firstCondition;
    private readonly SparseCholesky _factor;

    /// <param name="problem">The problem.</param>
    /// <param name="star">The star.</param>
    /// <param name="clamped">Whether to hold the triangles on the rim at zero.</param>
    /// <exception cref="InputException">The problem has no unique solution on this star.</exception>
    public FullSystem(SplineProblem problem, Star star, bool clamped = false)
    {
        _problem = problem;
        _star = star;
        _size = problem.Space.Basis.Size;
        _elements = new ElementMatrices(problem, star.Triangles);
        _firstCondition = new int[star.Triangles.Length + 1];
        double[] stiffness = Stiffnesses();

        // A triangle takes the conditions of those half-edges that point to a higher vertex, which are never all three. Its
        // element has its own coefficients, then the far one of each condition.
        int rows = _size + (2 * EdgeConditions.Count(problem.Space.Shape, problem.Space.Full!.Smoothness));
        var tree = new FrontTree(
            NestedDissection.Of(problem.Mesh, star.Triangles), ListConditions(stiffness, rows), star.Triangles.Length * _size);
        double[] matrix = new double[rows * (rows + 1) / 2];
        bool OnRim(int element) => problem.Mesh.Corners.AsSpan(3 * star.Triangles[element], 3).ToArray().Any(star.Rim.Contains);

        _factor = new SparseCholesky(tree);
        if (!_factor.TryFactor(
            element => Augment(element, clamped && OnRim(element) ? stiffness[element] : 0, matrix),
            problem.Penalty.IsZero() ? PlainPivotShare : 0,
            out int failed))
        {
            Dispose();
            throw problem.Singular(CentreOf(failed / _size));
        }
    }

    public SparseCholesky Factor => _factor;

    /// <summary>The cut of the solution is the foreign triangles that touch an owned vertex, and their coefficients.</summary>
    /// <exception cref="InputException">No spline of the space meets the conditions.</exception>
    public StarSolution Solve()
    {
        double[] c = Iterate();
        List<double> owned = [];
        List<int> cut = [];
        List<double> onCut = [];
        for (int element = 0; element < _star.Triangles.Length; element++)
        {
            int triangle = _star.Triangles[element];
            if (_star.OwnsTriangle(triangle))
            {
                owned.AddRange(c.AsSpan(element * _size, _size));
            }
            else if (_star.Touches(triangle))
            {
                cut.Add(triangle);
                onCut.AddRange(c.AsSpan(element * _size, _size));
            }
        }

        return new StarSolution([.. owned], [.. cut], [.. onCut], []);
    }

    public void Dispose()
    {
        _factor.Dispose();
        _elements.Dispose();
    }

    private Vec3 CentreOf(int element) => _problem.Mesh.Triangle(_star.Triangles[element]).Centre();

    private Span<Condition> ConditionsOf(int element) =>
        CollectionsMarshal.AsSpan(_conditions)[_firstCondition[element].._firstCondition[element + 1]];

    private double[] Stiffnesses()
    {
        double[] diagonals = new double[_star.Triangles.Length];
        for (int element = 0; element < diagonals.Length; element++)
        {
            for (int row = 0; row < _size; row++)
                diagonals[element] += _elements.Of(element)[row * (row + 3) / 2] / _size;
        }

        // Linear pieces have no energy, and without a penalty an empty triangle has no matrix at all.
        double floor = _problem.Penalty.IsZero() ? diagonals.Average() : _problem.Penalty.Smoothing;
        return Array.ConvertAll(diagonals, diagonal => Stiffness * (diagonal + floor));
    }

    /// <summary>Fills the list of conditions, and returns the unknowns of each element's rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] ListConditions(double[] stiffness, int rows)
    {
        SphericalTriangulation mesh = _problem.Mesh;
        SplineSpace space = _problem.Space;
        int[] triangles = _star.Triangles;
        int[] unknowns = new int[triangles.Length * rows];
        Array.Fill(unknowns, FrontTree.Held);
        for (int element = 0; element < triangles.Length; element++)
        {
            for (int half = 3 * triangles[element]; half < 3 * (triangles[element] + 1); half++)
            {
                if (mesh.Corners[half] < mesh.Head(half)
                    && Array.BinarySearch(triangles, mesh.Twins[half] / 3) is >= 0 and int far)
                    EdgeConditions.Append(mesh, half, space.Basis, space.Full!.Smoothness, far * _size, _conditions);
                if (_problem.Pinned?[mesh.Corners[half]] is double value and not double.NaN)
                    _conditions.Add(EdgeConditions.Pin(space.Shape, half, value));
            }

            _firstCondition[element + 1] = _conditions.Count;
            int row = element * rows;
            for (int own = 0; own < _size; own++)
                unknowns[row++] = (element * _size) + own;
            foreach (ref Condition condition in ConditionsOf(element))
            {
                condition.Stiffness = Math.Max(stiffness[element], condition.Far < 0 ? 0 : stiffness[condition.Far / _size]);
                if (condition.Far >= 0)
                    unknowns[row++] = condition.Far;
            }
        }

        return unknowns;
    }

    /// <summary>One element of A + LᵀρL, with <paramref name="holding"/> more on the diagonal of its own coefficients.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Augment(int element, double holding, double[] matrix)
    {
        Array.Clear(matrix);
        _elements.Of(element).CopyTo(matrix);
        int farRow = _size;
        foreach (ref Condition condition in ConditionsOf(element))
        {
            ReadOnlySpan<(int Index, double Weight)> near = condition.Near[..condition.Count];
            foreach ((int a, double weight) in near)
            {
                foreach ((int b, double other) in near)
                {
                    if (b <= a)
                        matrix[(a * (a + 1) / 2) + b] += condition.Stiffness * weight * other;
                }

                if (condition.Far >= 0)
                    matrix[(farRow * (farRow + 1) / 2) + a] = condition.Stiffness * weight * condition.FarWeight;
            }

            if (condition.Far >= 0)
                matrix[farRow * (farRow++ + 3) / 2] = condition.Stiffness * condition.FarWeight * condition.FarWeight;
        }

        for (int row = 0; row < farRow; row++)
        {
            ref double diagonal = ref matrix[row * (row + 3) / 2];
            diagonal += (row < _size ? holding : 0) + (_problem.Penalty.IsZero() ? 0 : Damping * diagonal);
        }

        return matrix;
    }

    /// <summary>The state is c, then each condition's multiplier over its ρ, so that all of it is in the data's units.</summary>
    private double[] Iterate()
    {
        int count = _star.Triangles.Length * _size;
        double[] state = new double[count + _conditions.Count];
        List<(double[] Image, double[] Step)> history = [];
        (double Size, int Round) milestone = (double.MaxValue, 0);
        for (int round = 0; ; round++)
        {
            (double[] image, double[] step) = Step(state, count);
            double scale = Largest(image.AsSpan(0, count)).Size;
            double size = Largest(step).Size;
            milestone = size < milestone.Size / 2 ? (size, round) : milestone;
            if (size <= Converged * scale || round - milestone.Round >= Patience)
            {
                (double violation, int worst) = Largest(step.AsSpan(count));
                if (_problem.Pinned is null || violation <= Feasible * scale)
                    return image;

                string place = LonLat.Describe(CentreOf(Array.FindIndex(_firstCondition, first => first > worst) - 1));
                throw new InputException(
                    $"No spline in {_problem.Space} passes through the data near {place}. "
                    + "Give a higher `degree` or a lower `smoothness`.");
            }

            history.Add((image, step));
            state = AndersonAcceleration.Next(history[Math.Max(0, history.Count - Memory)..]);
        }
    }

    /// <summary>Solves (A + LᵀρL)Δc = F − Ac − Lᵀρ(u + Lc − G), then adds Δc to c and the new Lc − G to u.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double[] Image, double[] Step) Step(double[] state, int count)
    {
        double[] step = new double[state.Length];
        double[] image = new double[state.Length];
        _elements.Loads.CopyTo(step, 0);
        for (int element = 0, index = count; element < _star.Triangles.Length; element++)
        {
            Span<double> residual = step.AsSpan(element * _size, _size);
            PackedMatrix.SubtractProduct(_elements.Of(element), state.AsSpan(element * _size, _size), residual);
            foreach (ref Condition condition in ConditionsOf(element))
            {
                double force = condition.Stiffness * (state[index++] + Violation(condition, element, state));
                foreach ((int own, double weight) in condition.Near[..condition.Count])
                    residual[own] -= force * weight;
                if (condition.Far >= 0)
                    step[condition.Far] -= force * condition.FarWeight;
            }
        }

        _factor.Solve(step);
        for (int i = 0; i < count; i++)
            image[i] = state[i] + step[i];
        for (int element = 0, index = count; element < _star.Triangles.Length; element++)
        {
            foreach (ref Condition condition in ConditionsOf(element))
            {
                step[index] = Violation(condition, element, image);
                image[index] = state[index] + step[index++];
            }
        }

        return (image, step);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Violation(in Condition condition, int element, double[] c)
    {
        double sum = (condition.Far < 0 ? 0 : condition.FarWeight * c[condition.Far]) - condition.Target;
        for (int term = 0; term < condition.Count; term++)
            sum += condition.Near[term].Weight * c[(element * _size) + condition.Near[term].Index];
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (double Size, int Index) Largest(ReadOnlySpan<double> numbers)
    {
        (double Size, int Index) largest = (0, 0);
        for (int i = 0; i < numbers.Length; i++)
            largest = Math.Abs(numbers[i]) > largest.Size ? (Math.Abs(numbers[i]), i) : largest;
        return largest;
    }
}
