using Starfit.Benchmarks;
using Starfit.Benchmarks.Accuracy;
using Starfit.Benchmarks.Cluster;
using Starfit.Benchmarks.Dissertation;
using Starfit.Benchmarks.Kernels;
using Starfit.Benchmarks.Reading;
using Starfit.Benchmarks.Refits;
using Starfit.Benchmarks.Running;
using Starfit.Benchmarks.Speed;
using Starfit.Benchmarks.Transforms;
using Starfit.Numerics.Common;

// The suites start this program again for what needs a process of its own.
if (args is [WarmRun.Command, _, _] or [KernelSuite.Command])
{
    Console.WriteLine(args is [_, string runner, string work] ? WarmRun.Run(runner, work).ToJsonString() : KernelSuite.Rates());
    return 0;
}

try
{
    BenchmarkOptions options = BenchmarkOptions.Parse(args);
    using var bench = new Workbench(options.Starfit);
    Findings findings = options.Suite switch
    {
        "peers" => SpeedSuite.RunCases(bench, options.Repeats, options.Cases),
        "altimetry" => SpeedSuite.Run(bench, new AltimetryCase(), options.Repeats),
        "kernels" => KernelSuite.Run(bench, options.Repeats),
        "reading" => ReadingSuite.Run(bench, options.Repeats),
        "refit" => RefitSuite.Run(bench),
        "accuracy" => AccuracySuite.Run(bench),
        "cluster" => ClusterSuite.Run(bench),
        "scale" => ScaleSuite.Run(bench),
        "dissertation" => DissertationSuite.Run(),
        _ => throw new InputException(BenchmarkOptions.Usage),
    };
    Console.WriteLine($"{findings}{Hardware.Describe()}");
    return findings.Missed ? 1 : 0;
}
catch (Exception error) when (error is InputException or ComputationException)
{
    Console.Error.WriteLine(error.Message);
    return 2;
}
