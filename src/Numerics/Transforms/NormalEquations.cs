using Starfit.Numerics.LinearAlgebra;

namespace Starfit.Numerics.Transforms;

/// <summary>
/// The two symmetric systems of a transform Y. Conjugate gradients on the first is CGNR, and gives weighted least squares. On
/// the second it is CGNE, and gives the interpolant of least norm.
/// </summary>
internal static class NormalEquations
{
    /// <summary>Yᵀ·diag(weights)·Y·coefficients.</summary>
    public static double[] FirstKind(NodeTransform transform, double[] weights, double[] coefficients) =>
        transform.Adjoint(Vectors.Times(transform.Forward(coefficients), weights));

    /// <summary>Y·diag(spectrum)·Yᵀ·values.</summary>
    public static double[] SecondKind(NodeTransform transform, double[] spectrum, double[] values) =>
        transform.Forward(Vectors.Times(transform.Adjoint(values), spectrum));
}
