using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Numerics.Common;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Transforms;
using static System.FormattableString;

namespace Starfit.Fitting.Methods.Kernels;

/// <summary>How to add up a kernel that is centred at each source: the options of <c>starfit sum</c>.</summary>
internal sealed record SumRequest
{
    /// <summary>The share of a kernel's peak that one rounding takes.</summary>
    private const double Rounding = 2e-16;

    [Setting("KERNEL", $"One of {KernelText.Examples}.")]
    public string? Kernel { get; init; }

    [Setting(
        "SHARE", "The largest error, as a share of the sum of the strengths' sizes. Default: 1e-10.",
        Above = 0, Expected = "a share above 0, such as 1e-10")]
    public double? Tolerance { get; init; }

    [Setting(
        "M", "Cut the kernel's series at this degree, whatever the error.",
        Least = 0, Most = HarmonicAnalysis.MostDegreeToPrice)]
    public int? Degree { get; init; }

    [Setting("", "Add up every pair.")]
    public bool Direct { get; init; }

    /// <summary>Refuses all that can be refused before the data are read.</summary>
    public SumPlan Check(long memoryBytes)
    {
        Settings<SumRequest>.Check(this);
        (RadialKernel kernel, Domain domain) = KernelText.Parse(Kernel ?? "");
        if (new[] { Tolerance is not null, Degree is not null, Direct }.Count(isGiven => isGiven) > 1)
            throw new InputException("`tolerance`, `degree` and `direct` each settle the accuracy. Give one of them.");
        SumRecipe? recipe = Direct ? SumRecipe.Direct(kernel) : Degree is { } degree ? Cut(kernel, degree, memoryBytes) : null;

        double tolerance = Tolerance ?? kernel.DefaultTolerance();
        double finest = Rounding * kernel.Peak();
        return tolerance >= finest ? new SumPlan(domain, kernel, recipe, tolerance, memoryBytes) : throw new InputException(
            Invariant($"`tolerance` {tolerance:0.#e+0} is below the rounding of this kernel, whose peak is {kernel.Peak():g3}. ")
            + Invariant($"The least is {1.05 * finest:0.0e+0}, by direct sums at ")
            + Invariant($"about {kernel.PairNanoseconds() * 1e3:0} s for every 1e12 pairs."));
    }

    private static SumRecipe Cut(RadialKernel kernel, int degree, long memoryBytes)
    {
        HarmonicBasis basis = kernel is RotationKernel ? new RotationBasis(degree) : new SphereBasis(degree);
        Cost cost = SumRecipe.TransformCost(basis, SumRecipe.FinestTransform, ObservationBlock.Capacity);
        (cost + cost).Require(memoryBytes, $"`degree` {degree}", "Lower it, or give `tolerance`, which finds the cheapest way.");
        basis.RequireComputable();
        return kernel is RotationKernel central
            ? SumRecipe.Truncated(basis, kernel, central.Tail(degree), 0)
            : ((ZonalKernel)kernel).AtDegree(degree);
    }
}

/// <summary>A sum whose settings are sound. With no <paramref name="Recipe"/>, its job takes the cheapest.</summary>
internal sealed record SumPlan(Domain Domain, RadialKernel Kernel, SumRecipe? Recipe, double Tolerance, long MemoryBytes)
{
    public SumJob Job(ObservationSet sources, PointSet targets, Action<string> warn)
    {
        if (sources.TotalWeight != sources.RowsUsed)
            warn("A sum takes no notice of sigma or weight. The strength of a source is its value.");
        return new SumJob(sources, targets.Blocks, targets.Rows.Used, Kernel, Recipe, Tolerance, MemoryBytes);
    }
}
