using System.CommandLine;
using System.Text.Json.Nodes;
using Starfit.Cli.Options;
using Starfit.Cli.Running;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Fitting.Models;
using Starfit.Formats.Coefficients;
using Starfit.Formats.Output;
using Starfit.Numerics.Common;
using Starfit.Numerics.Harmonics;

namespace Starfit.Cli.Commands;

/// <summary>The part of <c>export</c> that writes spherical harmonic coefficients.</summary>
internal sealed class CoefficientExport
{
    private readonly TextOption _degree = new(
        "--degree", "N", "Coefficients: the highest degree. Default: the model's, or as far as a spline has detail.");

    private readonly TextOption _gm =
        new("--gm", "GM", "Coefficients: the field is a potential; divide it by GM/R, with GM in m^3/s^2.");
    private readonly TextOption _radius =
        new("--reference-radius", "R", "With --gm: the radius of the field's sphere, in metres.");

    public Option[] All => [_degree, _gm, _radius];

    public void Run(ParseResult parsed, CommandRun run, FieldModel model, string path)
    {
        int? degree = _degree.Integer(parsed, 0, HarmonicAnalysis.MostDegreeToPrice);
        Body? body =
            (_gm.Number(parsed, gm => gm > 0, "a number above 0"), _radius.Number(parsed, r => r > 0, "metres above 0")) switch
            {
                (null, null) => null,
                _ when model.Body is not null =>
                    throw new InputException("This model has its own GM and radius. Leave out --gm and --reference-radius."),
                (double gm, double radius) => new Body(gm, radius),
                _ => throw new InputException("--gm and --reference-radius go together. Give both."),
            };

        JsonObject report = new() { ["units"] = 0 };
        if (model.Series is not { } coefficients)
        {
            AnalysisJob job = HarmonicAnalysis.Plan(model, degree, run.Setup);
            if (run.Execute(job) is not { } result)
                return;
            report = result.Report;
            coefficients = run.Session.ReadValues(result.Outputs["coefficients"], (int)job.Basis.Count);
        }
        else if (degree is { } cut)
        {
            new SphereBasis(cut).RequireComputable();
            report["omitted_rms"] = Math.Sqrt(SphereSeries.Power(coefficients).Skip(cut + 1).Sum());
            coefficients = SphereSeries.ToDegree(coefficients, cut);
        }

        string extension = OutputFiles.Extension(path);
        if (model.Body is not null && extension != ".gfc")
            run.Terminal.Warn($"{extension} has no place for GM and the radius, so the file holds the bare coefficients.");
        var set = new CoefficientSet(
            body is null ? coefficients : Array.ConvertAll(coefficients, c => c * body.Radius / body.Gm), body ?? model.Body,
            model.Header["model_name"]?.ToString() ?? Path.GetFileNameWithoutExtension(path))
        {
            TideSystem = model.Header["tide_system"]?.ToString(),
        };
        run.Write(path, stream => CoefficientFile.Write(stream, extension, set));
        RowCounts.None.AddTo(report);
        report["degree"] = set.Degree;
        run.Finish(report);
    }
}
