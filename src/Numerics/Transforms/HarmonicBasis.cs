using Starfit.Numerics.Common;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Solvers;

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

    /// <summary>The basis as reports and messages name it.</summary>
    public abstract int[] Degrees();

    /// <summary>The highest degree that the domain's transforms can take.</summary>
    public abstract int DegreeLimit();

    public void RequireComputable()
    {
        if (Degrees().Max() > DegreeLimit())
        {
            throw new InputException(
                $"Degree {Degrees().Max()} is above the limit of {DegreeLimit()}. "
                + $"One transform would take {CostAt(Count, 1e-10)}.");
        }
    }

    /// <summary>
    /// Each node's share of the domain, in proportion. Unless a domain knows better, it is one over the density of the nodes, as
    /// seen through a heat kernel as sharp as the basis allows.
    /// </summary>
    public virtual double[] Shares(Nodes nodes)
    {
        double[] eigenvalues = Eigenvalues();
        double highest = Math.Max(1, eigenvalues.Max());
        double[] heat = Array.ConvertAll(eigenvalues, eigenvalue => Math.Exp(-6 * eigenvalue / highest));
        using NodeTransform transform = At(nodes, 1e-6);
        double[] densities = NormalEquations.SecondKind(transform, heat, [.. Enumerable.Repeat(1.0, nodes.Count)]);
        double alone = heat.Sum();
        return Array.ConvertAll(densities, density => 1 / Math.Max(density, alone));
    }

    /// <summary>An approximate inverse of Yᵀ·W·Y + diag(penalties), where Y belongs to some nodes.</summary>
    /// <param name="density">Yᵀ applied to the weights. Its first entry is their sum.</param>
    /// <param name="penalties">The diagonal.</param>
    public virtual LinearMap Preconditioner(double[] density, double[] penalties)
    {
        double[] inverse = Array.ConvertAll(penalties, penalty => 1 / (density[0] + penalty));
        return residual => Vectors.Times(residual, inverse);
    }
}
