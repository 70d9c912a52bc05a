namespace Starfit.Numerics.Splines;

/// <summary>
/// The weights in Σ w (s − f)² + λ E(s) + μ ∫|∇s|²: λ is <paramref name="Smoothing"/> and μ is <paramref name="Tension"/>.
/// </summary>
internal readonly record struct Penalty(double Smoothing, double Tension)
{
    public bool IsZero() => Smoothing == 0 && Tension == 0;

    /// <summary>
    /// The wavenumber at which the penalty, λk⁴ + μk², equals <paramref name="density"/>. With that much weight a steradian,
    /// a fit keeps half of such a wave.
    /// </summary>
    public double Cutoff(double density) =>
        Math.Sqrt(2 * density / (Tension + Math.Sqrt((Tension * Tension) + (4 * Smoothing * density))));
}
