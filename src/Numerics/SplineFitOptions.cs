namespace Starfit.Numerics;

/// <summary>
/// How <see cref="SphericalSpline.Fit"/> fits. It minimises Σ w (s − f)² + λ E(s) + μ ∫|∇s|² on the unit sphere, where E is the
/// bending energy. Whatever is left null is chosen by cross-validation.
/// </summary>
public sealed record SplineFitOptions
{
    /// <summary>λ, from 0 up. Zero is plain least squares.</summary>
    public double? Smoothing { get; init; }

    /// <summary>
    /// μ, from 0 up. Left null, it is chosen along with <see cref="Smoothing"/>, and is 0 where that is not chosen.
    /// </summary>
    public double? Tension { get; init; }

    /// <summary>The shortest edge that the mesh may use, in degrees.</summary>
    public double? Resolution { get; init; }

    /// <summary>Pass through the data with the least E(s) + μ ∫|∇s|². It excludes <see cref="Smoothing"/>.</summary>
    public bool Interpolate { get; init; }

    /// <summary>The most threads to use; null for one on each processor. The result does not depend on it.</summary>
    public int? Threads { get; init; }
}
