using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Splines.Argyris;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Numerics.Splines.Schwarz;

/// <summary>
/// The same problem on a much coarser mesh. Stars pass an error on by one overlap a round; this level removes its smooth part at
/// once, which matters in gaps and under heavy smoothing. It only speeds the iteration up, and has no effect on its limit.
/// </summary>
internal sealed unsafe class CoarseLevel : IDisposable
{
    private const int Size = ArgyrisSpace.PerTriangle;

    // A coarse triangle is split while it holds this many vertices of the fine mesh. Empirical: its edges come out about as long
    // as the overlap is wide.
    private const int VerticesPerCell = 48;
    private const int MaxCells = 12_000;

    private readonly SphericalTriangulation _mesh;
    private readonly StarSystem _system;
    private readonly Functionals _from;
    private readonly Functionals _to;
    private readonly OneLane[] _maps;

    /// <param name="problem">The problem on the coarse mesh.</param>
    /// <param name="fine">The fine mesh.</param>
    /// <param name="residualUnknowns">The fine unknowns on which residuals are given.</param>
    /// <param name="correctedUnknowns">The fine unknowns on which corrections are wanted.</param>
    public CoarseLevel(SplineProblem problem, SphericalTriangulation fine, int[] residualUnknowns, int[] correctedUnknowns)
    {
        _mesh = problem.Mesh;
        _system = new StarSystem(problem, Star.Whole(_mesh), clamped: false);
        _from = new Functionals(_mesh, fine, residualUnknowns);
        _to = new Functionals(_mesh, fine, correctedUnknowns);
        _maps = new OneLane[_mesh.TriangleCount * BezierMap<OneLane>.StorageLength];
        fixed (OneLane* maps = _maps)
        {
            for (int triangle = 0; triangle < _mesh.TriangleCount; triangle++)
                Map(maps, triangle).Set(_mesh, [triangle]);
        }
    }

    public long Bytes => _system.Bytes + (8L * (_maps.Length + _from.Weights.Length + _to.Weights.Length));

    public static SphericalTriangulation MeshFor(SphericalTriangulation fine)
    {
        int perCell = Math.Max(VerticesPerCell, 3 * fine.Vertices.Length / MaxCells);
        Site[] sites = Array.ConvertAll(fine.Vertices, vertex => new Site(vertex, 0, 1));
        return DensityTree.Grow(sites, new MeshRule(1, MeshRule.MaxDepth, perCell, null)).Triangulate();
    }

    /// <summary>Adds the coarse answer to a residual to the corrected unknowns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Correct(ReadOnlySpan<double> residual, Span<double> corrected)
    {
        double[] bezier = new double[_mesh.TriangleCount * Size];
        double[] load = new double[ArgyrisSpace.UnknownCount(_mesh)];
        for (int row = 0; row < residual.Length; row++)
        {
            for (int i = 0; i < Size; i++)
                bezier[(_from.Triangles[row] * Size) + i] += _from.Weights[(row * Size) + i] * residual[row];
        }

        Span<int> unknowns = stackalloc int[Size];
        fixed (OneLane* maps = _maps)
        fixed (double* all = bezier)
        {
            for (int triangle = 0; triangle < _mesh.TriangleCount; triangle++)
            {
                double* own = all + (triangle * Size);
                Map(maps, triangle).ApplyTransposed((OneLane*)own, 1);
                ArgyrisSpace.UnknownsOf(_mesh, triangle, unknowns);
                for (int i = 0; i < Size; i++)
                    load[unknowns[i]] += own[i];
            }

            double[] answer = _system.ApplyInverse(load);
            for (int triangle = 0; triangle < _mesh.TriangleCount; triangle++)
            {
                double* own = all + (triangle * Size);
                ArgyrisSpace.UnknownsOf(_mesh, triangle, unknowns);
                for (int i = 0; i < Size; i++)
                    own[i] = answer[unknowns[i]];
                Map(maps, triangle).Apply((OneLane*)own);
            }
        }

        for (int row = 0; row < corrected.Length; row++)
        {
            for (int i = 0; i < Size; i++)
                corrected[row] += _to.Weights[(row * Size) + i] * bezier[(_to.Triangles[row] * Size) + i];
        }
    }

    public void Dispose() => _system.Dispose();

    private static BezierMap<OneLane> Map(OneLane* maps, int triangle) =>
        new(maps + (triangle * BezierMap<OneLane>.StorageLength));

    /// <summary>
    /// Unknowns of the fine mesh, each as weights on the Bézier coefficients of the coarse triangle that it lies in.
    /// </summary>
    private sealed class Functionals
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public Functionals(SphericalTriangulation coarse, SphericalTriangulation fine, int[] unknowns)
        {
            Triangles = new int[unknowns.Length];
            Weights = new double[unknowns.Length * Size];
            var locator = new PointLocator(coarse);
            for (int row = 0; row < unknowns.Length; row++)
            {
                (int vertex, int slot) = ArgyrisSpace.Find(fine, unknowns[row]);
                Vec3 point = fine.Vertices[vertex];
                (Vec3 first, Vec3 second) = point.TangentFrame();
                if (slot >= ArgyrisSpace.PerVertex)
                {
                    Vec3 head = fine.Vertices[fine.Head(ArgyrisSpace.HalfEdgeOf(fine, vertex, slot))];
                    first = point.Cross(head - point).Normalized();
                    point = (point + head).Normalized();
                    slot = 1;
                }

                Triangles[row] = locator.Locate(point, out Vec3 b);
                var frame = new BarycentricFrame(coarse.Triangle(Triangles[row]));
                first = frame.OfDirection(first);
                second = frame.OfDirection(second);
                Span<double> weights = Weights.AsSpan(row * Size, Size);
                if (slot >= 3)
                    AddBlossom(20, b, slot < 5 ? first : second, slot < 4 ? first : second, weights);
                if (slot != 4)
                    AddBlossom(slot == 0 ? 1 : slot < 3 ? 5 : -5, b, b, slot == 1 ? first : slot == 2 ? second : b, weights);
            }
        }

        public int[] Triangles { get; }

        public double[] Weights { get; }

        /// <summary>
        /// Adds the weights of the blossom at (b, b, b, u, v). With u and v directions it is D_u D_v p / 20; with u = b, D_v p /
        /// 5. The covariant second derivative is D_u D_v p − 5 p u·v.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static void AddBlossom(double factor, Vec3 b, Vec3 u, Vec3 v, Span<double> weights)
        {
            Span<double> product = stackalloc double[Size];
            product.Clear();
            product[0] = factor;
            for (int degree = 0; degree < 5; degree++)
            {
                Vec3 linear = degree < 3 ? b : degree == 3 ? u : v;
                for (int n = degree; n >= 0; n--)
                {
                    for (int at = n * (n + 1) / 2, end = at + n; at <= end; at++)
                    {
                        product[at + n + 1] += product[at] * linear.Y;
                        product[at + n + 2] += product[at] * linear.Z;
                        product[at] *= linear.X;
                    }
                }
            }

            for (int i = 0; i < Size; i++)
                weights[i] += product[ArgyrisSpace.Basis.MonomialOf[i]];
        }
    }
}
