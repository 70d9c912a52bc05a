using System.CommandLine;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Fitting.Methods.Expansions.Fitting;
using Starfit.Numerics.Common;
using Starfit.Numerics.Transforms;

namespace Starfit.Cli.Options;

/// <summary>The options of <c>fit</c> that become <see cref="ExpansionSettings"/>.</summary>
internal sealed class ExpansionOptions(MethodOptions shared)
{
    /// <summary>Far beyond what can be computed, so that such a degree is refused with its cost.</summary>
    public const int MostDegreeToPrice = 1_000_000;

    /// <summary>Under this residual an iteration sees only the rounding of its transforms.</summary>
    private const double FinestTolerance = 1e-14;

    private const string UsualOnRotations = "surface:m=3";

    private readonly Option<bool> _areaWeights =
        new("--area-weights") { Description = "Harmonic: weigh each site by its share of the domain." };

    private readonly TextOption _penaltyOrder = new(
        "--penalty-order", "P", "Harmonic: the penalty, or the norm, weighs degree l by (l(l+1))^P. Default: 2.");

    private readonly TextOption _iterations = new(
        "--iterations", "N",
        $"Harmonic and kernel: the most iterations of one solve. Default: {ExpansionSettings.DefaultIterations}.");

    private readonly TextOption _centres = new(
        "--centres", "N", "Kernel: plain least squares with kernels at N well-spread sites, in place of one at each.",
        "--centers");

    public TextOption Kernel { get; } = new("--kernel", "KERNEL", $"Kernel: one of {KernelText.Examples}.");

    public Option[] All => [_areaWeights, _penaltyOrder, Kernel, _centres, _iterations];

    public Domain? DomainOfKernel(ParseResult parsed) =>
        parsed.GetValue(Kernel) is { } text ? KernelText.Parse(text).Domain : null;

    /// <summary>Checks the options, and returns what makes the settings once the number of rows is known.</summary>
    public Func<long, ExpansionSettings> Read(ParseResult parsed, string method, Domain domain, long memoryBytes)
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
            settings = WithKernel(parsed, settings, domain);
            return _ => settings;
        }

        parsed.RefuseAny([Kernel, _centres], "--method harmonic");
        parsed.RefuseAny(interpolate ? [_areaWeights] : [], "--interpolate");
        parsed.RefuseAny(interpolate && domain != Domain.Sphere ? [_penaltyOrder] : [], "--interpolate in this domain");
        int[]? given = HarmonicBases.ReadDegrees(parsed, shared.Degree, domain);
        ExpansionSettings For(long rows)
        {
            HarmonicBasis basis = HarmonicBases.For(domain, given, rows, interpolate);
            ExpansionFitJob.RequireRoom(CoefficientFit.CostOf(basis, rows), memoryBytes, basis);
            basis.RequireComputable();
            return settings with
            {
                Basis = basis,
                Kernel = interpolate ? HarmonicBases.Norm(basis, settings.PenaltyOrder) : null
            };
        }

        // A degree that is too high even for a few rows is refused before the data are read.
        For(1 + (given?[0] ?? 0));
        return For;
    }

    private ExpansionSettings WithKernel(ParseResult parsed, ExpansionSettings settings, Domain domain)
    {
        string text = parsed.GetValue(Kernel) ?? domain switch
        {
            Domain.Rotation => UsualOnRotations,
            Domain.Sphere => throw new InputException($"--method kernel needs --kernel: {KernelText.Examples}."),
            _ => throw new InputException("There are no kernels on the bisphere. Give --method harmonic."),
        };
        int? centres = _centres.Integer(parsed, 1, CentreFit.MostCentres);
        if (centres is not null && (shared.Interpolate(parsed) || settings.Smoothing > 0))
            throw new InputException(
                "--centres is plain least squares, which smooths by their number. Leave out --interpolate and --smoothing.");
        return settings with
        {
            Kernel = KernelText.Parse(text).Kernel.ForFit(),
            Centres = centres,
            Smoothing = centres is null ? settings.Smoothing : 0,
        };
    }
}
