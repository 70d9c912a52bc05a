using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Splines.Argyris;
using Starfit.Numerics.Splines.Elements;
using Starfit.Numerics.Splines.Pieces;
using Starfit.Numerics.Splines.Schwarz;

namespace Starfit.Numerics.Splines.Uncertainty;

/// <summary>
/// A penalised fit is the posterior mean when each datum has the variance σ²/w, and the field has the prior density
/// exp(−penalty/2σ²). The posterior variance at a point is then σ² φᵀA⁻¹φ, with A the fit's matrix and φ the basis there. On each
/// triangle that is a polynomial of twice the degree.
/// </summary>
internal static class Posterior
{
    private const int FirstRings = 4;

    // A free rim ignores the data beyond it, and a clamped rim takes them for perfect, so the true variance lies between the two.
    // The overlap doubles until the lower is this share of the upper: standard errors within about a tenth.
    private const double MinAgreement = 0.8;

    /// <exception cref="InputException">The fit has no prior.</exception>
    public static void RequirePenalty(FittedSpline fit)
    {
        if (fit.Penalty.IsZero())
        {
            throw new InputException(
                "Only a penalised fit has a standard error, and this one interpolates or is plain least squares. "
                + "Fit again with `smoothing` auto.");
        }
    }

    /// <summary>
    /// The Bézier coefficients of φᵀA⁻¹φ on the triangles that one sub-domain owns, and the fit's penalty on them.
    /// </summary>
    public static (double[] Variance, double Penalty) OfSubdomain(FittedSpline fit, int subdomain)
    {
        SphericalTriangulation mesh = fit.Spline.Mesh;
        for (int rings = FirstRings; ; rings *= 2)
        {
            var star = new Star(mesh, fit.FirstVertex[subdomain], fit.FirstVertex[subdomain + 1], rings);
            SplineProblem problem = ProblemOn(fit, star);
            int[] owned = Array.FindAll(star.Triangles, star.OwnsTriangle);
            int[] outermost = Array.FindAll(
                owned, triangle => mesh.Twins.AsSpan(3 * triangle, 3).ToArray().Any(twin => !star.OwnsTriangle(twin / 3)));
            try
            {
                double[] upper = Variances(problem, star, clamped: false, owned);
                if (star.Rim.Count == 0
                    || Agree(problem, owned, upper, outermost, Variances(problem, star, clamped: true, outermost)))
                    return (upper, PenaltyOn(fit, owned));
            }
            catch (InputException) when (star.Rim.Count > 0)
            {
                // A star in a gap has no data to fix its free rim; a wider one has.
            }
        }
    }

    /// <summary>The estimate of σ²: the least value of the fit's objective, over the number of data.</summary>
    public static double NoiseVariance(FittedSpline fit, double penalty) =>
        (fit.WeightedSquares + Math.Max(0, penalty)) / fit.Rows;

    /// <summary>φᵀA⁻¹φ on the whole mesh.</summary>
    public static Spline Stitch(FittedSpline fit, IEnumerable<double[]> variances) =>
        new BezierSpline(fit.Spline.Mesh, fit.Space.Shape.Squared(), Stitching.Join(variances), 0);

    /// <summary>The standard errors at some points, from the stitched φᵀA⁻¹φ and σ.</summary>
    public static double[] StandardErrors(Spline variance, LocatedPoints points, double noise) =>
        Array.ConvertAll(variance.Evaluate(points), value => noise * Math.Sqrt(Math.Max(0, value)));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static SplineProblem ProblemOn(FittedSpline fit, Star star)
    {
        SphericalTriangulation mesh = fit.Spline.Mesh;
        int[] elementOf = new int[mesh.TriangleCount];
        for (int element = 0; element < star.Triangles.Length; element++)
            elementOf[star.Triangles[element]] = element + 1;

        List<int> elements = [];
        List<Vec3> barycentric = [];
        List<double> weights = [];
        foreach (SiteBin bin in fit.Footprint)
        {
            if (elementOf[bin.Triangle] > 0)
            {
                elements.Add(elementOf[bin.Triangle] - 1);
                barycentric.Add(mesh.Triangle(bin.Triangle).OnSphere(bin.Flat()));
                weights.Add(bin.Weight * fit.MeanWeight);
            }
        }

        int length = TriangleMoments.Length(fit.Space.Shape);
        double[] moments = new double[star.Triangles.Length * length];
        var data = new LocatedData(new LocatedPoints([.. elements], [.. barycentric]), new double[weights.Count], [.. weights]);
        TriangleMoments.Add(fit.Space.Shape, data.ToRuns(), moments, 0);
        return new SplineProblem(mesh, fit.Space, fit.Penalty, triangle => moments.AsSpan((elementOf[triangle] - 1) * length));
    }

    private static double[] Variances(SplineProblem problem, Star star, bool clamped, int[] triangles)
    {
        BernsteinBasis basis = problem.Space.Basis;
        BernsteinBasis squared = BernsteinBasis.Of(basis.Shape.Squared());
        double[] variances = new double[triangles.Length * squared.Size];
        int[] place = Array.ConvertAll(star.Triangles, triangle => Array.BinarySearch(triangles, triangle));
        using IStarSystem system = IStarSystem.Create(problem, star, clamped);
        system.Factor.Invert(Array.ConvertAll(place, at => at >= 0), basis.Size, (element, covariance) =>
        {
            if (problem.Space.Full is null)
                ToBezier(problem.Mesh, star.Triangles[element], covariance);
            Contract(basis, squared, covariance, variances.AsSpan(place[element] * squared.Size, squared.Size));
        });
        return variances;
    }

    /// <summary>Turns the covariance of a triangle's quintic unknowns into that of its Bézier coefficients.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe void ToBezier(SphericalTriangulation mesh, int triangle, Span<double> covariance)
    {
        const int Size = ArgyrisSpace.PerTriangle;
        OneLane* storage = stackalloc OneLane[BezierMap<OneLane>.StorageLength];
        var map = new BezierMap<OneLane>(storage);
        map.Set(mesh, [triangle]);
        fixed (double* matrix = covariance[..(Size * Size)])
        {
            for (int side = 0; side < 2; side++)
            {
                for (int row = 0; row < Size; row++)
                {
                    map.Apply((OneLane*)matrix + (row * Size));
                    for (int column = 0; column < row; column++)
                        (matrix[(row * Size) + column], matrix[(column * Size) + row]) =
                            (matrix[(column * Size) + row], matrix[(row * Size) + column]);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Contract(
        BernsteinBasis basis, BernsteinBasis squared, ReadOnlySpan<double> covariance, Span<double> variance)
    {
        (int Term, double Factor)[] products = basis.Products;
        for (int a = 0, at = 0; a < basis.Size; a++)
        {
            for (int b = 0; b <= a; b++, at++)
                variance[products[at].Term] += (a == b ? 1 : 2) * products[at].Factor * covariance[(a * basis.Size) + b];
        }

        for (int term = 0; term < variance.Length; term++)
            variance[term] /= squared.Multinomials[term];
    }

    /// <summary>Compares the two bounds at the centres of the triangles nearest to the rim.</summary>
    private static bool Agree(SplineProblem problem, int[] owned, double[] upper, int[] outermost, double[] lower)
    {
        var squared = BernsteinBasis.Of(problem.Space.Shape.Squared());
        for (int i = 0; i < outermost.Length; i++)
        {
            Vec3 centre = problem.Mesh.Triangle(outermost[i]).OnSphere(new Vec3(1, 1, 1));
            double margin = 0;
            for (int term = 0, from = (outermost[i] - owned[0]) * squared.Size; term < squared.Size; term++)
            {
                double excess = lower[(i * squared.Size) + term] - (MinAgreement * upper[from + term]);
                margin += squared.ValueAt(term, centre) * excess;
            }

            if (!(margin >= 0))
                return false;
        }

        return true;
    }

    private static double PenaltyOn(FittedSpline fit, int[] triangles)
    {
        int size = fit.Space.Basis.Size;
        using var matrices = new ElementMatrices(new SplineProblem(fit.Spline.Mesh, fit.Space, fit.Penalty), triangles);
        int[] unknowns = new int[size];
        double[] x = new double[size];
        double[] product = new double[size];
        double sum = 0;
        for (int element = 0; element < triangles.Length; element++)
        {
            if (fit.Space.Full is null)
                ArgyrisSpace.UnknownsOf(fit.Spline.Mesh, triangles[element], unknowns);
            for (int i = 0; i < size; i++)
            {
                x[i] = fit.Spline.Unknowns[fit.Space.Full is null ? unknowns[i] : (triangles[element] * size) + i];
                product[i] = 0;
            }

            PackedMatrix.SubtractProduct(matrices.Of(element), x, product);
            for (int i = 0; i < size; i++)
                sum -= x[i] * product[i];
        }

        return sum;
    }
}
