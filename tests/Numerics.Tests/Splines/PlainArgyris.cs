using MathNet.Numerics.LinearAlgebra;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Argyris;
using Starfit.Numerics.Splines.Pieces;

namespace Starfit.Numerics.Tests.Splines;

/// <summary>
/// The plain twin of the quintic kernels. It finds a piece by solving the 21 conditions that define its unknowns, and takes
/// derivatives in space, so it shares no formula with them.
/// </summary>
internal sealed class PlainArgyris
{
    private static readonly Vec3[] Axes = [new(1, 0, 0), new(0, 1, 0), new(0, 0, 1)];

    private readonly SphericalTriangle _triangle;
    private readonly Matrix<double> _toBarycentric;
    private readonly Vector<double> _coefficients;

    public PlainArgyris(SphericalTriangulation mesh, int triangle, double[] unknowns)
    {
        _triangle = mesh.Triangle(triangle);
        _toBarycentric =
            Matrix<double>.Build.DenseOfColumnVectors(Column(_triangle.A), Column(_triangle.B), Column(_triangle.C)).Inverse();
        List<Vector<double>> conditions = [];
        List<Vector<double>> onEdges = [];
        for (int half = 3 * triangle; half < (3 * triangle) + 3; half++)
        {
            Vec3 v = mesh.Vertices[mesh.Corners[half]];
            Vec3 next = mesh.Vertices[mesh.Head(half)];
            (Vec3 e1, Vec3 e2) = v.TangentFrame();
            conditions.AddRange([Basis(v), Basis(v, e1), Basis(v, e2)]);
            conditions.AddRange([Basis(v, e1, e1) - (5 * Basis(v)), Basis(v, e1, e2), Basis(v, e2, e2) - (5 * Basis(v))]);
            onEdges.Add(Basis(
                (v + next).Normalized(), (mesh.Corners[half] < mesh.Head(half) ? v.Cross(next) : next.Cross(v)).Normalized()));
        }

        _coefficients =
            Matrix<double>.Build.DenseOfRowVectors(conditions.Concat(onEdges)).Solve(Vector<double>.Build.DenseOfArray(unknowns));
    }

    public static double[] UnknownsOf(ArgyrisSpline spline, int triangle)
    {
        int[] indices = new int[ArgyrisSpace.PerTriangle];
        ArgyrisSpace.UnknownsOf(spline.Mesh, triangle, indices);
        return [.. indices.Select(i => spline.Unknowns[i])];
    }

    public double Derivative(Vec3 point, params Vec3[] directions) => Basis(point, directions) * _coefficients;

    /// <summary>E and ∫|∇s|², with H = ∇²p − 4(v∇pᵀ + ∇p vᵀ) − 4p(I − 6vvᵀ).</summary>
    public (double Bending, double Slope) Energies()
    {
        double bending = 0;
        double slope = 0;
        double volume = _triangle.A.Dot(_triangle.B.Cross(_triangle.C));
        foreach ((Vec3 b, double weight) in TriangleRule.Product(24))
        {
            Vec3 flat = (b.X * _triangle.A) + (b.Y * _triangle.B) + (b.Z * _triangle.C);
            Vec3 v = flat.Normalized();
            double area = weight * volume / Math.Pow(flat.Length(), 3);
            double p = Derivative(v);
            Vector<double> gradient = Vector<double>.Build.Dense(3, i => Derivative(v, Axes[i]));
            Vector<double> unit = Column(v);
            Matrix<double> hessian = Matrix<double>.Build.Dense(3, 3, (i, j) => Derivative(v, Axes[i], Axes[j]))
                - (4 * (unit.OuterProduct(gradient) + gradient.OuterProduct(unit)))
                - (4 * p * (Matrix<double>.Build.DenseIdentity(3) - (6 * unit.OuterProduct(unit))));
            bending += area * Math.Pow(hessian.FrobeniusNorm(), 2);
            slope += area * Math.Pow((gradient - (5 * p * unit)).L2Norm(), 2);
        }

        return (bending, slope);
    }

    private static Vector<double> Column(Vec3 v) => Vector<double>.Build.DenseOfArray([v.X, v.Y, v.Z]);

    private static double Monomial(int[] powers, Vector<double> b, ReadOnlySpan<Vector<double>> directions)
    {
        if (directions.IsEmpty)
            return Math.Pow(b[0], powers[0]) * Math.Pow(b[1], powers[1]) * Math.Pow(b[2], powers[2]);

        double sum = 0;
        for (int i = 0; i < 3; i++)
        {
            int power = powers[i]--;
            sum += power == 0 ? 0 : power * directions[0][i] * Monomial(powers, b, directions[1..]);
            powers[i]++;
        }

        return sum;
    }

    private Vector<double> Basis(Vec3 point, params Vec3[] directions)
    {
        Vector<double> b = _toBarycentric * Column(point);
        Vector<double>[] along = [.. directions.Select(direction => _toBarycentric * Column(direction))];
        return Vector<double>.Build.DenseOfEnumerable(
            ArgyrisSpace.Basis.Exponents.Select(e => Monomial([e.I, e.J, e.K], b, along)));
    }
}
