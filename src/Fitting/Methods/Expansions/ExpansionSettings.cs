using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions;

/// <summary>
/// A harmonic or kernel fit on any domain. A basis alone means least squares in that basis. A kernel alone means a kernel fit.
/// Both mean the kernel cut off at the basis, whose interpolant is that of minimal norm.
/// </summary>
internal sealed record ExpansionSettings
{
    public const int DefaultIterations = 3000;

    public HarmonicBasis? Basis { get; init; }

    public Kernel? Kernel { get; init; }

    /// <summary>In a basis alone, the penalty is Σ eigenvalue^order·c².</summary>
    public double PenaltyOrder { get; init; } = 2;

    /// <summary>Null to choose it by cross-validation. With a kernel, zero interpolates.</summary>
    public double? Smoothing { get; init; }

    /// <summary>With a kernel: plain least squares on so many of the sites as centres.</summary>
    public int? Centres { get; init; }

    public bool AreaWeights { get; init; }

    public bool KeepMean { get; init; }

    /// <summary>On the residual of the linear system, as a share of its right-hand side.</summary>
    public double? Tolerance { get; init; }

    public int MaxIterations { get; init; } = DefaultIterations;

    /// <summary>What one unit may need.</summary>
    public long MemoryBytes { get; init; } = long.MaxValue;

    public bool Interpolates => Kernel is not null && Smoothing == 0 && Centres is null;
}
