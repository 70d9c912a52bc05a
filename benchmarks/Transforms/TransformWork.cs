using Starfit.Numerics.Bisphere;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Transforms;

namespace Starfit.Benchmarks.Transforms;

internal enum Way
{
    Forward,
    Adjoint,

    /// <summary>An adjoint transform, the Poisson kernel's spectrum, and a forward transform at other nodes.</summary>
    Sum,
}

/// <summary>A transform at random nodes that is timed. <paramref name="Name"/> tells it to the process that does so.</summary>
internal sealed record TransformWork(string Name, string Title, HarmonicBasis Basis, int Count, double Tolerance, Way Way)
{
    public const int ThreadCount = 2;

    /// <summary>The nodes at which results are compared with plain sums.</summary>
    public const int Checked = 32;

    public static readonly PoissonKernel Poisson = new(0.6);

    public static readonly TransformWork PoissonSum =
        new("sum", "Poisson sum, degree 128, 2²¹ sources and targets", new SphereBasis(128), 1 << 21, 1e-10, Way.Sum);

    public static readonly TransformWork SphereForward =
        new("sphere", "Degree 1024, 10⁷ nodes", new SphereBasis(1024), 10_000_000, 1e-10, Way.Forward);

    public static readonly TransformWork RotationsForward =
        new("rotations", "SO(3), degree 64, 10⁶ nodes", new RotationBasis(64), 1_000_000, 1e-9, Way.Forward);

    public static readonly TransformWork BisphereForward =
        new("bisphere", "Bisphere, degree (16, 16), 10⁶ nodes", new BisphereBasis(16, 16), 1_000_000, 1e-9, Way.Forward);

    public static readonly TransformWork SphereAdjoint = SphereForward.Adjoint(), RotationsAdjoint = RotationsForward.Adjoint(),
        BisphereAdjoint = BisphereForward.Adjoint();

    public static TransformWork? Named(string name) => Array.Find(
        [PoissonSum, SphereForward, SphereAdjoint, RotationsForward, RotationsAdjoint, BisphereForward, BisphereAdjoint],
        work => work.Name == name);

    private TransformWork Adjoint() => this with { Name = $"{Name}-adjoint", Title = $"{Title}, adjoint", Way = Way.Adjoint };
}
