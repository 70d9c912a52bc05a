using Starfit.Numerics.Simd;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Kernels;

/// <summary>A symmetric function of two points of a domain. It travels as JSON, so it holds only settings.</summary>
internal abstract record Kernel
{
    /// <summary>A bound on the kernel's size.</summary>
    public abstract double Peak();

    /// <summary>The factors sᵢ in K(x, y) = Σ sᵢ·Yᵢ(x)·Yᵢ(y), for the functions of a basis of the kernel's domain.</summary>
    public abstract double[] Spectrum(HarmonicBasis basis);

    /// <summary>Whether no factor of the spectrum is negative, as a fit needs.</summary>
    public virtual bool IsPositiveDefinite() => true;

    /// <summary>The form that gives the same fits and is positive definite, if it is not so itself.</summary>
    public virtual Kernel ForFit() => this;

    /// <summary>The polynomials that a fit adds to the kernels without a penalty, if any.</summary>
    public virtual HarmonicBasis? Unpenalised() => null;

    /// <summary>The kernel as a user gives it.</summary>
    public abstract string Describe();
}

/// <summary>
/// A kernel that depends only on the distance between its points, once the domain is embedded in a Euclidean space. That is all
/// that direct sums, near fields and local preconditioners need to know.
/// </summary>
internal abstract unsafe record RadialKernel : Kernel
{
    /// <summary>What one pair of points costs, roughly.</summary>
    public virtual double PairNanoseconds() => 0.5;

    /// <summary>
    /// 1e-10, unless the kernel is so large that no fast way could meet that, or so small that it would say little.
    /// </summary>
    public virtual double DefaultTolerance() => Math.Clamp(1e-10, 1e-12 * Peak(), 1e-8 * Peak());

    /// <summary>The kernel's mean over the domain.</summary>
    public abstract double Mean();

    /// <summary>The nodes' Euclidean coordinates, as columns.</summary>
    public abstract double[][] Embed(Nodes nodes);

    /// <summary>The kernel at some vectors of squared distances.</summary>
    public abstract void Apply<T>(T* squares, T* values, int count)
        where T : unmanaged, ILanes<T>;

    /// <summary>The ways to sum it whose error, as a share of the sources' absolute sum, is under a tolerance.</summary>
    public virtual IEnumerable<SumRecipe> Recipes(double tolerance) => [SumRecipe.Direct(this)];

    /// <summary>The distance at which the kernel has fallen to half, within a factor of 2, and at most 1.</summary>
    public double HalfWidth()
    {
        double width = 1;
        while (width > 1e-9 && Math.Abs(At(width * width)) < Math.Abs(At(0)) / 2)
            width /= 2;
        return width;
    }

    /// <summary>The kernel at one squared distance.</summary>
    public double At(double square)
    {
        OneLane argument = OneLane.All(square);
        OneLane value;
        Apply(&argument, &value, 1);
        return OneLane.Sum(value);
    }
}
