using System.CommandLine;
using Starfit.Jobs.Expansions;
using Starfit.Jobs.Expansions.Fitting;
using Starfit.Numerics;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Kernels;

namespace Starfit.Cli.Options;

/// <summary>The options of <c>fit</c> that become <see cref="ExpansionSettings"/>.</summary>
internal sealed class ExpansionOptions(MethodOptions shared)
{
    /// <summary>Far beyond what can be computed, so that such a degree is refused with its cost.</summary>
    public const int MostDegreeToPrice = 1_000_000;

    /// <summary>Under this residual an iteration sees only the rounding of its transforms.</summary>
    private const double FinestTolerance = 1e-14;

    private const int MostDefaultDegree = 360;

    private readonly Option<bool> _areaWeights =
        new("--area-weights") { Description = "Harmonic: weigh each site by its share of the domain." };

    private readonly TextOption _penaltyOrder = new(
        "--penalty-order", "S", "Harmonic: the penalty, or the norm, weighs degree l by (l(l+1))^S. Default: 2.");

    private readonly TextOption _iterations = new(
        "--iterations", "N",
        $"Harmonic and kernel: the most iterations of one solve. Default: {ExpansionSettings.DefaultIterations}.");

    public TextOption Kernel { get; } = new("--kernel", "KERNEL", $"Kernel: one of {KernelText.Examples}.");

    public Option[] All => [_areaWeights, _penaltyOrder, Kernel, _iterations];

    /// <summary>Checks the options, and returns what makes the settings once the number of rows is known.</summary>
    public Func<long, ExpansionSettings> Read(ParseResult parsed, string method, long memoryBytes)
    {
        bool interpolate = shared.Interpolate(parsed);
        var settings = new ExpansionSettings
        {
            Smoothing = interpolate ? 0 : shared.Smoothing(parsed),
            PenaltyOrder = _penaltyOrder.Number(parsed, order => order is >= 0 and <= 6, "a number from 0 to 6") ?? 2,
            AreaWeights = parsed.GetValue(_areaWeights),
            KeepMean = shared.KeepMean(parsed),
            Tolerance = shared.Tolerance(parsed),
            MaxIterations = _iterations.Integer(parsed, 1, 1_000_000) ?? ExpansionSettings.DefaultIterations,
            MemoryBytes = memoryBytes,
        };
        if (settings.Tolerance < FinestTolerance)
        {
            throw new InputException(FormattableString.Invariant(
                $"--tolerance {settings.Tolerance:0.#e+0} is below rounding at any cost. Give {FinestTolerance:0e+0} or more."));
        }

        if (method == "kernel")
        {
            parsed.RefuseAny([shared.Degree, _areaWeights, _penaltyOrder], "--method kernel");
            string text = parsed.GetValue(Kernel)
                ?? throw new InputException($"--method kernel needs --kernel: {KernelText.Examples}.");
            settings = settings with { Kernel = KernelText.Parse(text).Kernel };
            return _ => settings;
        }

        parsed.RefuseAny([Kernel], "--method harmonic");
        parsed.RefuseAny(interpolate ? [_areaWeights] : [], "--interpolate");
        int? given = shared.Degree.Integer(parsed, 0, MostDegreeToPrice);
        ExpansionSettings For(long rows)
        {
            // Least squares wants several rows for each coefficient, and interpolation several coefficients for each row.
            int degree = given
                ?? (interpolate ? (int)(3 * Math.Sqrt(rows)) : Math.Min(MostDefaultDegree, (int)Math.Sqrt(rows / 3.0)));
            var basis = new SphereBasis(degree);
            ExpansionFitJob.RequireRoom(CoefficientFit.CostOf(basis, rows), memoryBytes, basis);
            basis.RequireComputable();
            Kernel? weights = interpolate ? LegendreKernel.Sobolev(degree, settings.PenaltyOrder) : null;
            return settings with { Basis = basis, Kernel = weights };
        }

        // A degree that is too high even for a few rows is refused before the data are read.
        For(1 + (given ?? 0));
        return For;
    }
}
