using System.CommandLine;
using Starfit.Cli.Options;
using Starfit.Cli.Running;
using Starfit.Fitting;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Fitting.Methods.Kernels;
using Starfit.Fitting.Models;
using Starfit.Formats.Output;
using Starfit.Formats.Rows;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Commands;

internal sealed class SumCommand : Command
{
    private readonly Argument<string[]> _sources = new("SOURCES")
    {
        Description = "Tables of points whose values are their strengths; - is standard input.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly TextOption _targets = new("--at", "TARGETS", "A table of points.") { Required = true };
    private readonly TextOption _output = new(
        "-o", "OUT.csv", "Write the targets, in their order, and the sums: .csv, .parquet or .f64.", "--output");

    private readonly RequestOptions<SumRequest> _sum = new();
    private readonly TextOption _targetColumns = new(
        "--at-columns", "ROLE=COLUMN,...", "The targets' columns. Default: the coordinates of --columns.");

    private readonly ReadingOptions _reading = new();
    private readonly RunOptions _run = new();

    public SumCommand()
        : base("sum", """
            Add up a kernel, centred at each source and scaled by its value, at every target.
            Example: starfit sum masses.csv --at stations.csv --kernel poisson:h=0.9 -o field.csv
            """)
    {
        Add(_sources);
        _sum[nameof(SumRequest.Kernel)].Required = true;
        this.AddAll([_targets, _output, .. _sum.All, .. _reading.ForObservations, _targetColumns, .. _run.All]);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        string[] sources = parsed.GetRequiredValue(_sources);
        string targets = parsed.GetRequiredValue(_targets);
        string? path = parsed.GetValue(_output);
        RunSettings settings = _run.Read(parsed);
        if (path is null && !settings.Detach)
            throw new InputException("The sums would be lost. Give -o OUT.csv.");
        if (targets == InputStream.StandardInput && sources.Contains(targets))
            throw new InputException("Standard input can be read only once. Give '-' for the sources or for the targets.");

        SumRequest request = _sum.Read(parsed);
        SumPlan plan = request.Check(settings.MemoryBytes);
        ReadOptions reading = _reading.Read(parsed).Resolve(plan.Domain);
        using var run = new CommandRun(settings, [.. sources, targets, .. KernelText.Files(request.Kernel)]);
        run.Reserve("-o", path, RowWriter.Extensions);

        using PointSet points = PointTable.Read(run, TargetReading(parsed, reading), targets);
        ObservationSet data = Observations.FromFiles(sources).Read(reading, run.Setup).Data;
        SumJob job = plan.Job(data, points, run.Terminal.Warn);
        if (run.Execute(job, () => PointTable.Deliver(run, points, null, [])) is not { } result)
            return;

        PointTable.Write(run, path!, points, result, FieldModel.Label(result.Report, sources[0]), []);
        data.Counts().AddTo(result.Report);
        run.Finish(result.Report);
    }

    /// <summary>Tests and the value belong to the sources alone.</summary>
    private ReadOptions TargetReading(ParseResult parsed, ReadOptions sources) => sources with
    {
        Filters = [],
        Columns = parsed.GetValue(_targetColumns) is { } own
            ? ReadOptions.Parse(null, own, [], []).Columns
            : sources.Columns.Where(role => ColumnNames.IsCoordinate(role.Key)).ToDictionary(),
    };
}
