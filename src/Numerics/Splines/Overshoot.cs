using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Pieces;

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
    public static Overshoot Find(Spline spline, int firstTriangle, int count, double minimum, double maximum)
    {
        var probe = new PieceProbe(spline.Shape, SphericalTriangle.Landmarks);
        Overshoot worst = default;
        spline.ForEachPiece(firstTriangle, count, (t, terms) =>
        {
            SphericalTriangle triangle = spline.Mesh.Triangle(t);
            probe.Evaluate(triangle, terms);
            for (int i = 0; i < probe.Weights.Length; i++)
            {
                double value = probe.Values[i] + spline.Offset;
                if (!double.IsFinite(value))
                    throw new ComputationException("The solution is not finite. Scale the values or the weights nearer to 1.");
                double excess = double.MaxNative(minimum - value, value - maximum);
                if (excess > worst.Excess)
                    worst = new Overshoot(excess, value, triangle.Combine(probe.Weights[i]).Normalized());
            }
        });
        return worst;
    }

    /// <summary>A warning, if the overshoot deserves one.</summary>
    /// <exception cref="InputException">
    /// Plain least squares has gone so far astray that the data cannot have determined it.
    /// </exception>
    public string? Warning(bool interpolates, Penalty penalty, double range)
    {
        if (Excess <= range * (interpolates || penalty.IsZero() ? Notable : NotableWithPenalty))
            return null;

        string finding = FormattableString.Invariant($"The spline overshoots the data by {Excess / range:G2} times their range: ")
            + FormattableString.Invariant($"it is {Value:G4} near {LonLat.Describe(Place)}.");
        if (penalty.IsZero() && Excess > Meaningless * range)
            throw new InputException($"{finding} The sites there are too few or too badly placed for plain least squares. "
                + "Use `smoothing` auto, or a coarser mesh.");
        return finding + (interpolates ? " Leave out `interpolate`, or add `tension`."
            : penalty.IsZero() ? " Use `smoothing` auto."
            : " Add `tension`, or `mask` the gaps.");
    }
}
