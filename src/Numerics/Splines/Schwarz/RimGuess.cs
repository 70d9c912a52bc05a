using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Argyris;

namespace Starfit.Numerics.Splines.Schwarz;

/// <summary>
/// Guesses an interpolant's unknowns from a cubic through the values around each vertex. A free rim flattens the spline, and
/// that error takes many rings to fade. Where the sites resolve the field, a rim clamped to this guess has almost none.
/// </summary>
/// <param name="mesh">The mesh.</param>
/// <param name="values">For each vertex its value, or NaN.</param>
internal sealed class RimGuess(SphericalTriangulation mesh, double[] values)
{
    // x, y, x², xy, y², x³, x²y, xy² and y³ in the tangent frame. At the vertex, their derivatives are the covariant ones.
    private const int Terms = 9;
    private const int MinNeighbours = 14;

    // Keeps a cubic tame where the sites lie in a few lines, and is too small to bias it elsewhere.
    private const double Ridge = 1e-9;

    private readonly Dictionary<int, double[]> _cubics = [];
    private readonly List<int> _near = [];

    /// <summary>Whether every vertex of a star's rim has a value.</summary>
    public static bool Serves(Star star, double[] values) => !star.Rim.Any(vertex => double.IsNaN(values[vertex]));

    /// <summary>Guesses derivatives, at vertices that have values and on the edges between them.</summary>
    public double[] Of(ReadOnlySpan<int> unknowns)
    {
        double[] guesses = new double[unknowns.Length];
        for (int i = 0; i < guesses.Length; i++)
        {
            (int vertex, int slot) = ArgyrisSpace.Find(mesh, unknowns[i]);
            guesses[i] = slot < ArgyrisSpace.PerVertex
                ? CubicAt(vertex)[slot - 1] * (slot is 3 or 5 ? 2 : 1)
                : AcrossEdge(vertex, mesh.Head(ArgyrisSpace.HalfEdgeOf(mesh, vertex, slot)));
        }

        return guesses;
    }

    /// <summary>
    /// Solves the normal equations whose right side is their last column, and leaves the solution there. It runs for every vertex
    /// of every rim, where the 5 µs and the allocations of MathNet's Cholesky would show.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Eliminate(Span<double> system)
    {
        const int Stride = Terms + 1;
        for (int pivot = 0; pivot < Terms; pivot++)
        {
            for (int row = pivot + 1; row < Terms; row++)
            {
                double factor = system[(pivot * Stride) + row] / system[pivot * (Stride + 1)];
                for (int column = row; column < Stride; column++)
                    system[(row * Stride) + column] -= factor * system[(pivot * Stride) + column];
            }
        }

        for (int row = Terms - 1; row >= 0; row--)
        {
            double rest = system[(row * Stride) + Terms];
            for (int column = row + 1; column < Terms; column++)
                rest -= system[(row * Stride) + column] * system[(column * Stride) + Terms];
            system[(row * Stride) + Terms] = rest / system[row * (Stride + 1)];
        }
    }

    private double AcrossEdge(int low, int high)
    {
        Vec3 from = mesh.Vertices[low];
        Vec3 to = mesh.Vertices[high];
        Vec3 middle = (from + to).Normalized();
        Vec3 left = from.Cross(to - from).Normalized();
        return 0.5 * (Slope(low, middle, left) + Slope(high, middle, left));
    }

    private double Slope(int vertex, Vec3 place, Vec3 direction)
    {
        (Vec3 first, Vec3 second) = mesh.Vertices[vertex].TangentFrame();
        double[] c = CubicAt(vertex);
        double x = place.Dot(first);
        double y = place.Dot(second);
        double alongX = c[0] + (2 * c[2] * x) + (c[3] * y) + (3 * c[5] * x * x) + (2 * c[6] * x * y) + (c[7] * y * y);
        double alongY = c[1] + (c[3] * x) + (2 * c[4] * y) + (c[6] * x * x) + (2 * c[7] * x * y) + (3 * c[8] * y * y);
        return (alongX * direction.Dot(first)) + (alongY * direction.Dot(second));
    }

    private double[] CubicAt(int vertex) =>
        _cubics.TryGetValue(vertex, out double[]? known) ? known : _cubics[vertex] = FitCubic(vertex);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] FitCubic(int vertex)
    {
        const int Stride = Terms + 1;
        FindNeighbours(vertex);
        Vec3 centre = mesh.Vertices[vertex];
        (Vec3 first, Vec3 second) = centre.TangentFrame();
        double spread = 0;
        foreach (int other in _near)
            spread += mesh.Vertices[other].DistanceSquared(centre);

        double scale = Math.Sqrt(_near.Count / spread);
        Span<double> system = stackalloc double[Terms * Stride];
        system.Clear();
        for (int term = 0; term < Terms; term++)
            system[term * (Stride + 1)] = Ridge;
        foreach (int other in _near)
        {
            if (double.IsNaN(values[other]))
                continue;

            // The weight falls as a quartic's error grows, or nearly.
            Vec3 step = scale * (mesh.Vertices[other] - centre);
            double x = step.Dot(first);
            double y = step.Dot(second);
            double reach = step.Dot(step) + 0.1;
            double weight = 1 / (reach * reach * reach);
            ReadOnlySpan<double> row =
                [x, y, x * x, x * y, y * y, x * x * x, x * x * y, x * y * y, y * y * y, values[other] - values[vertex]];
            for (int i = 0; i < Terms; i++)
            {
                for (int j = i; j < Stride; j++)
                    system[(i * Stride) + j] += weight * row[i] * row[j];
            }
        }

        Eliminate(system);
        double[] cubic = new double[Terms];
        for (int term = 0; term < Terms; term++)
            cubic[term] = system[(term * Stride) + Terms] * scale * (term < 2 ? 1 : scale) * (term < 5 ? 1 : scale);
        return cubic;
    }

    /// <summary>Lists the vertex and whole rings around it, until there are enough. A hub's neighbours are cut short.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindNeighbours(int vertex)
    {
        _near.Clear();
        _near.Add(vertex);
        for (int done = 0; _near.Count <= MinNeighbours && done < _near.Count;)
        {
            for (int end = _near.Count; done < end; done++)
            {
                foreach (int half in mesh.Outgoing(_near[done]))
                {
                    if (_near.Count < 4 * MinNeighbours && !_near.Contains(mesh.Head(half)))
                        _near.Add(mesh.Head(half));
                }
            }
        }
    }
}
