using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Splines.Pieces;

namespace Starfit.Numerics.Splines;

/// <summary>A constant plus, on each triangle of a mesh, a polynomial in its barycentric coordinates.</summary>
internal abstract class Spline(SphericalTriangulation mesh, PieceShape shape, double[] unknowns, double offset)
{
    // Triangles whose polynomials are found at once: few enough to stay in the first-level cache.
    private const int Batch = 32;

    public SphericalTriangulation Mesh => mesh;

    public PieceShape Shape => shape;

    /// <summary>The numbers that define the spline in its space.</summary>
    public double[] Unknowns => unknowns;

    public double Offset => offset;

    public long Bytes => mesh.Bytes + (8L * unknowns.Length);

    /// <summary>The values at points in any order.</summary>
    public double[] Evaluate(ReadOnlySpan<Vec3> points) => Evaluate(LocatedPoints.Scattered(mesh, points));

    /// <summary>The values in the order in which the points were given.</summary>
    public double[] Evaluate(LocatedPoints points, SimdWidth width = SimdWidth.Best)
    {
        double[] values = GC.AllocateUninitializedArray<double>(points.Count);
        var kernel = new Evaluation(this, points, values, width);
        width.Run(ref kernel);
        return values;
    }

    /// <summary>At each point a vector whose product with a unit tangent is the slope that way, per radian.</summary>
    public Vec3[] Gradient(LocatedPoints points)
    {
        double[] Along(Vec3 axis) => new SplineDerivative(this, axis).Evaluate(points);
        double[] x = Along(new(1, 0, 0));
        double[] y = Along(new(0, 1, 0));
        double[] z = Along(new(0, 0, 1));
        var gradient = new Vec3[points.Count];
        for (int i = 0; i < gradient.Length; i++)
            gradient[i] = new Vec3(x[i], y[i], z[i]);
        return gradient;
    }

    /// <summary>
    /// The slopes per radian at points in degrees. At a pole, north is the way in which the given meridian arrives.
    /// </summary>
    public (double[] East, double[] North) Slopes(
        LocatedPoints points, ReadOnlySpan<double> longitudes, ReadOnlySpan<double> latitudes)
    {
        Vec3[] gradient = Gradient(points);
        Vec3[] at = LonLat.ToPoints(longitudes, latitudes);
        Vec3[] meridians = LonLat.ToPoints(longitudes, new double[longitudes.Length]);
        double[] east = new double[points.Count];
        double[] north = new double[points.Count];
        for (int i = 0; i < east.Length; i++)
        {
            Vec3 eastward = new(-meridians[i].Y, meridians[i].X, 0);
            east[i] = gradient[i].Dot(eastward);
            north[i] = gradient[i].Dot(at[i].Cross(eastward));
        }

        return (east, north);
    }

    /// <summary>The integral over the unit sphere.</summary>
    public double Integral() => Integral(0, mesh.TriangleCount) + (4 * Math.PI * offset);

    /// <summary>The integral over a range of triangles, less the offset.</summary>
    public double Integral(int firstTriangle, int count)
    {
        var rules = new (PieceProbe Probe, double[] Weights)?[EnergyRule.Count];
        (PieceProbe, double[]) Rule(int index)
        {
            (Vec3 Point, double Weight)[] nodes = EnergyRule.NodesOf(index, shape.Degree);
            return (new(shape, Array.ConvertAll(nodes, node => node.Point)), Array.ConvertAll(nodes, node => node.Weight));
        }

        double total = 0;
        ForEachPiece(firstTriangle, count, (t, terms) =>
        {
            SphericalTriangle triangle = mesh.Triangle(t);
            int index = EnergyRule.For(triangle);
            (PieceProbe probe, double[] weights) = rules[index] ??= Rule(index);
            probe.Evaluate(triangle, terms);
            double[] values = probe.Values;
            double[] inverses = probe.InverseLengths;
            double sum = 0;
            for (int i = 0; i < weights.Length; i++)
                sum += weights[i] * inverses[i] * inverses[i] * inverses[i] * values[i];
            total += triangle.Volume() * sum;
        });
        return total;
    }

    /// <summary>The misfit to some <see cref="TriangleMoments"/>, which start with those of a triangle.</summary>
    public double Misfit(ReadOnlySpan<double> moments, int firstTriangle)
    {
        int count = moments.Length / TriangleMoments.Length(shape);
        double[] terms = new double[count * shape.Length()];
        GetTerms([.. Enumerable.Range(firstTriangle, count)], terms, SimdWidth.Best);
        return TriangleMoments.Misfit(shape, terms, moments);
    }

    /// <summary>Shows a range of triangles in turn, each with its <see cref="GetTerms"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ForEachPiece(int firstTriangle, int count, Action<int, ReadOnlySpan<double>> visit)
    {
        int length = shape.Length();
        using Rented<double> terms = new(Batch * length);
        Span<int> triangles = stackalloc int[Batch];
        for (int start = firstTriangle, end = firstTriangle + count; start < end; start += Batch)
        {
            triangles = triangles[..Math.Min(Batch, end - start)];
            for (int i = 0; i < triangles.Length; i++)
                triangles[i] = start + i;
            GetTerms(triangles, terms.Span, SimdWidth.Best);
            for (int i = 0; i < triangles.Length; i++)
                visit(start + i, terms.Span.Slice(i * length, length));
        }
    }

    /// <summary>Writes, for each triangle in turn, the coefficients of the terms of <see cref="Shape"/>.</summary>
    public abstract void GetTerms(ReadOnlySpan<int> triangles, Span<double> coefficients, SimdWidth width);

    private readonly unsafe struct Evaluation(Spline spline, LocatedPoints points, double[] values, SimdWidth width) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            int length = spline.Shape.Length();
            using Rented<double> terms = new(Batch * length);
            T* powers = stackalloc T[spline.Shape.Degree + 1];
            double* lanes = stackalloc double[T.Count];
            fixed (double* first = points.B1, second = points.B2, third = points.B3, coefficients = terms.Span)
            {
                for (int run = 0; run < points.Triangles.Length; run++)
                {
                    if (run % Batch == 0)
                        spline.GetTerms(
                            points.Triangles.AsSpan(run, Math.Min(Batch, points.Triangles.Length - run)), terms.Span, width);

                    for (int i = points.First[run], end = points.First[run + 1]; i < end; i += T.Count)
                    {
                        T sum = Horner(coefficients + (run % Batch * length), T.Load(first + i), T.Load(second + i),
                            T.Load(third + i), powers);
                        T.Store(sum + T.All(spline.Offset), lanes);
                        for (int lane = 0; lane < Math.Min(T.Count, end - i); lane++)
                            values[points.Source[i + lane]] = lanes[lane];
                    }
                }
            }
        }

        /// <summary>Horner's rule in b₁ over rows of equal j + k, and within a row in b₂.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private T Horner<T>(double* coefficient, T b1, T b2, T b3, T* powers)
            where T : unmanaged, ILanes<T>
        {
            (int highest, int parts) = spline.Shape;
            T total = default;
            for (nint degree = highest; degree > highest - parts; degree--)
            {
                T sum = default;
                T power = T.All(1);
                for (nint n = 0; n <= degree; n++, power *= b3)
                {
                    powers[n] = power;
                    T row = default;
                    for (nint k = 0; k <= n; k++)
                        row = T.MultiplyAdd(row, b2, T.All(*coefficient++) * powers[k]);
                    sum = T.MultiplyAdd(sum, b1, row);
                }

                total += sum;
            }

            return total;
        }
    }
}
