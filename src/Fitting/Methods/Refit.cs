using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Methods.Expansions.Fitting;
using Starfit.Fitting.Methods.Splines;
using Starfit.Fitting.Methods.Splines.Refits;

namespace Starfit.Fitting.Methods;

internal static class Refit
{
    /// <summary>
    /// The job that gives the result of <paramref name="fit"/>, uses what the fit before left, and leaves a
    /// <see cref="RefitCheckpoint"/> in turn. A kind of fit that has nothing to keep stays as it is.
    /// </summary>
    public static JobSpec Of(JobSpec fit, RefitCheckpoint? last) => fit switch
    {
        SplineFitJob spline when SplineRefitJob.Serves(spline.Settings) => new SplineRefitJob(spline, last),
        ExpansionFitJob expansion =>
            expansion with { Last = last ?? new(new Dictionary<string, IReadOnlyList<BlockId>>(), 0, 0) },
        _ => fit,
    };
}
