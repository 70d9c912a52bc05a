namespace Starfit.Numerics.Transforms;

/// <summary>
/// The real harmonics of one domain up to some degree. They are orthogonal, each has mean square 1, and the first is the
/// constant. Sums, fits and evaluation are written once against this. A basis travels as JSON, so it holds only settings.
/// </summary>
internal abstract record HarmonicBasis
{
    /// <summary>The number of functions.</summary>
    public abstract long Count { get; }

    /// <summary>The columns of its <see cref="Nodes"/>.</summary>
    public abstract int Coordinates { get; }

    /// <summary>Plans the cheapest transform whose relative error is under <paramref name="tolerance"/>.</summary>
    public abstract NodeTransform At(Nodes nodes, double tolerance, int threads = 1);

    /// <summary>What one forward or adjoint transform would take.</summary>
    public abstract Cost CostAt(long nodes, double tolerance);

    /// <summary>For each function, its eigenvalue under minus the Laplacian.</summary>
    public abstract double[] Eigenvalues();
}

/// <summary>
/// An estimate for one thread of an ordinary processor. It comes from fixed formulas and never from a clock, so that every
/// machine makes the same choices.
/// </summary>
internal readonly record struct Cost(double Seconds, double Bytes)
{
    /// <summary>One step after the other.</summary>
    public static Cost operator +(Cost a, Cost b) => new(a.Seconds + b.Seconds, Math.Max(a.Bytes, b.Bytes));
}
