using Starfit.Fitting.Jobs;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Fitting.Methods.Expansions.Fitting;
using Starfit.Numerics.Common;

namespace Starfit.Fitting.Methods.Kernels;

/// <summary>A fit by copies of a kernel, centred at all sites or at some.</summary>
internal sealed class KernelMethod : ExpansionMethod
{
    private const string UsualOnRotations = "surface:m=3";

    public override string Name => "kernel";

    public override IReadOnlyList<string> Takes => [.. base.Takes, nameof(FitRequest.Kernel), nameof(FitRequest.Centres)];

    public override FitPlan Check(FitRequest request, Domain domain, JobSetup setup)
    {
        ExpansionSettings settings = CommonSettings(request, setup);
        string kernel = request.Kernel ?? domain switch
        {
            Domain.Rotation => UsualOnRotations,
            Domain.Sphere => throw new InputException($"`method` kernel needs `kernel`: {KernelText.Examples}."),
            _ => throw new InputException("There are no kernels on the bisphere. Give `method` harmonic."),
        };
        if (request.Centres is not null && (request.Interpolate || settings.Smoothing > 0))
        {
            throw new InputException(
                "`centres` is plain least squares, which smooths by their number. Leave out `interpolate` and `smoothing`.");
        }

        settings = settings with
        {
            Kernel = KernelText.Parse(kernel).Kernel.ForFit(),
            Centres = request.Centres,
            Smoothing = request.Centres is null ? settings.Smoothing : 0,
        };
        return (data, grids) => new ExpansionFitJob(data, settings, grids);
    }
}
