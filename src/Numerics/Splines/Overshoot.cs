using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Splines;

/// <summary>The value of a spline that lies furthest outside the data's span, by how much, and where.</summary>
internal readonly record struct Overshoot(double Excess, double Value, Vec3 Place)
{
    // Shares of the data's range. A penalised fit may extrapolate a little into gaps; the others have nothing to hold them.
    private const double Notable = 0.25;
    private const double NotableWithPenalty = 1;
    private const double Meaningless = 10;

    /// <summary>Looks at the <see cref="SphericalTriangle.Landmarks"/> of a range of triangles.</summary>
    /// <exception cref="ComputationException">The spline is not finite there.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Overshoot Find(Spline spline, int firstTriangle, int count, double minimum, double maximum)
    {
        int each = SphericalTriangle.Landmarks.Length;
        (int[] triangles, Vec3[] barycentric) = (new int[count * each], new Vec3[count * each]);
        for (int i = 0; i < triangles.Length; i++)
        {
            triangles[i] = firstTriangle + (i / each);
            barycentric[i] = spline.Mesh.Triangle(triangles[i]).OnSphere(SphericalTriangle.Landmarks[i % each]);
        }

        Overshoot worst = default;
        double[] values = spline.Evaluate(new LocatedPoints(triangles, barycentric));
        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
                throw new ComputationException("The solution is not finite. Scale the values or the weights nearer to 1.");
            if (Math.Max(minimum - values[i], values[i] - maximum) is double excess && excess > worst.Excess)
                worst = new Overshoot(excess, values[i], spline.Mesh.Triangle(triangles[i]).Combine(barycentric[i]));
        }

        return worst;
    }

    /// <summary>A warning, if the overshoot deserves one.</summary>
    /// <exception cref="InputException">
    /// Plain least squares has gone so far astray that the data cannot have determined it.
    /// </exception>
    public string? Judge(bool interpolates, Penalty penalty, double range)
    {
        if (Excess <= range * (interpolates || penalty.IsZero() ? Notable : NotableWithPenalty))
            return null;

        string finding = FormattableString.Invariant($"The spline overshoots the data by {Excess / range:G2} times their range: ")
            + FormattableString.Invariant($"it is {Value:G4} near {LonLat.Describe(Place)}.");
        if (penalty.IsZero() && Excess > Meaningless * range)
            throw new InputException($"{finding} The sites there are too few or too badly placed for plain least squares. "
                + "Use --smoothing auto, or a coarser mesh.");
        return finding + (interpolates ? " Leave out --interpolate, or add --tension."
            : penalty.IsZero() ? " Use --smoothing auto."
            : " Add --tension, or --mask the gaps.");
    }
}
