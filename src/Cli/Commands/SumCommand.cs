using System.CommandLine;
using Starfit.Cli.Options;
using Starfit.Cli.Running;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Formats.Output;
using Starfit.Formats.Rows;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Transforms;
using static System.FormattableString;

namespace Starfit.Cli.Commands;

internal sealed class SumCommand : Command
{
    /// <summary>The share of a kernel's peak that one rounding takes.</summary>
    private const double Rounding = 2e-16;

    private readonly Argument<string[]> _sources = new("SOURCES")
    {
        Description = "Tables of points whose values are their strengths; - is standard input.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly TextOption _targets = new("--at", "TARGETS", "A table of points.") { Required = true };
    private readonly TextOption _kernel = new("--kernel", "KERNEL", $"One of {KernelText.Examples}.") { Required = true };
    private readonly TextOption _output = new(
        "-o", "OUT.csv", "Write the targets, in their order, and the sums: .csv, .parquet or .f64.", "--output");

    private readonly TextOption _tolerance = new(
        "--tolerance", "SHARE", "The largest error, as a share of the sum of the strengths' sizes. Default: 1e-10.");

    private readonly TextOption _degree = new("--degree", "M", "Cut the kernel's series at this degree, whatever the error.");
    private readonly Option<bool> _direct = new("--direct") { Description = "Add up every pair." };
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
        this.AddAll(
            [_targets, _kernel, _output, _tolerance, _degree, _direct, .. _reading.ForObservations, _targetColumns, .. _run.All]);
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

        string kernelText = parsed.GetRequiredValue(_kernel);
        (RadialKernel kernel, Domain domain) = KernelText.Parse(kernelText);
        SumRecipe? recipe = ReadRecipe(parsed, kernel, settings.MemoryBytes);
        double tolerance = ReadTolerance(parsed, kernel);
        ReadOptions reading = _reading.Read(parsed, domain);
        using var run = new CommandRun(settings, [.. sources, targets, .. KernelText.Files(kernelText)]);
        run.Reserve("-o", path, RowWriter.Extensions);

        using PointSet points = PointTable.Read(run, TargetReading(parsed, reading), targets);
        (ObservationSet data, _, IReadOnlyList<string> warnings) = run.Reader(reading).ReadObservations(sources);
        foreach (string warning in warnings)
            run.Terminal.Warn(warning);
        if (data.TotalWeight != data.RowsUsed)
            run.Terminal.Warn("A sum takes no notice of sigma or weight. The strength of a source is its value.");
        var job = new SumJob(data, points.Blocks, points.RowsUsed, kernel, recipe, tolerance, settings.MemoryBytes);
        if (run.Execute(job, () => PointTable.Deliver(run, points, null, [])) is not { } result)
            return;

        PointTable.Write(run, path!, points, result, ModelInput.Label(result.Report, sources[0]), []);
        Report.AddRows(result.Report, data.RowsRead, data.RowsUsed, data.RowsDropped);
        run.Finish(result.Report);
    }

    /// <summary>The recipe that the user has chosen, if any.</summary>
    private SumRecipe? ReadRecipe(ParseResult parsed, RadialKernel kernel, long memoryBytes)
    {
        if (new Option[] { _tolerance, _degree, _direct }.Count(parsed.Has) > 1)
            throw new InputException("--tolerance, --degree and --direct each settle the accuracy. Give one of them.");
        if (_degree.Integer(parsed, 0, ExpansionOptions.MostDegreeToPrice) is not { } degree)
            return parsed.GetValue(_direct) ? SumRecipe.Direct(kernel) : null;

        HarmonicBasis basis = kernel is RotationKernel ? new RotationBasis(degree) : new SphereBasis(degree);
        Cost cost = SumRecipe.TransformCost(basis, SumRecipe.FinestTransform, ObservationBlock.Capacity);
        (cost + cost).Require(memoryBytes, $"--degree {degree}", "Lower it, or give --tolerance, which finds the cheapest way.");
        basis.RequireComputable();
        return kernel is RotationKernel central
            ? SumRecipe.Truncated(basis, kernel, central.Tail(degree), 0)
            : ((ZonalKernel)kernel).AtDegree(degree);
    }

    private double ReadTolerance(ParseResult parsed, RadialKernel kernel)
    {
        double tolerance = _tolerance.Number(parsed, share => share > 0, "a share above 0, such as 1e-10")
            ?? kernel.DefaultTolerance();
        double finest = Rounding * kernel.Peak();
        return tolerance >= finest ? tolerance : throw new InputException(Invariant(
            $"--tolerance {tolerance:0.#e+0} is below the rounding of this kernel, whose peak is {kernel.Peak():g3}. ")
            + Invariant($"The least is {1.05 * finest:0.0e+0}, by direct sums at ")
            + Invariant($"about {kernel.PairNanoseconds() * 1e3:0} s for every 1e12 pairs."));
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
