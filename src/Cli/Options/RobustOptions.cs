using System.CommandLine;
using Starfit.Engine.Planning;
using Starfit.Fitting.Methods.Splines;
using Starfit.Fitting.Methods.Splines.Robust;
using Starfit.Numerics.Common;
using Starfit.Numerics.Splines;

namespace Starfit.Cli.Options;

/// <summary>The options of <c>fit</c> that concern single rows: screening them, and listing their residuals.</summary>
internal sealed class RobustOptions
{
    private readonly Option<bool> _robust =
        new("--robust") { Description = "Spline: leave out outliers, and weigh large residuals down. It takes several fits." };
    private readonly TextOption _outliers = new("--outliers", "FILE.csv", "With --robust: list the rows that were left out.");
    private readonly TextOption _residuals = new(
        "--residuals", "FILE.csv", "Spline: list every row with its fitted value and residual.");

    public Option[] Files => [_outliers, _residuals];

    public Option[] All => [_robust, .. Files];

    /// <summary>The tables that are asked for, each with the name of the job's output that holds it.</summary>
    public IEnumerable<(string Option, string Path, string Output)> Tables(ParseResult parsed)
    {
        if (parsed.GetValue(_residuals) is { } residuals)
            yield return (_residuals.Name, residuals, ResidualTable.Residuals);
        if (parsed.GetValue(_outliers) is { } outliers)
            yield return (_outliers.Name, outliers, ResidualTable.Outliers);
    }

    public void Check(ParseResult parsed, SplineSettings settings)
    {
        if (parsed.GetValue(_robust) && settings.Interpolate)
            throw new InputException("--interpolate passes through every row, and --robust leaves some out. Give one of them.");
        if (parsed.Has(_outliers) && !parsed.GetValue(_robust))
            throw new InputException("--outliers lists the rows that a robust fit leaves out. Add --robust.");
    }

    /// <summary>The job that does the fit and all that these options add to it.</summary>
    public JobSpec Around(SplineFitJob fit, ParseResult parsed) =>
        parsed.GetValue(_robust) ? new RobustFitJob(fit, parsed.Has(_residuals), parsed.Has(_outliers))
        : parsed.Has(_residuals) ? new ResidualFitJob(fit)
        : fit;
}
