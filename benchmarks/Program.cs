using Starfit.Benchmarks;
using Starfit.Benchmarks.Accuracy;
using Starfit.Benchmarks.Cluster;
using Starfit.Benchmarks.Dissertation;
using Starfit.Benchmarks.Reading;
using Starfit.Benchmarks.Refits;
using Starfit.Benchmarks.Running;
using Starfit.Benchmarks.Speed;
using Starfit.Benchmarks.Transforms;
using Starfit.Numerics;

try
{
    BenchmarkOptions options = BenchmarkOptions.Parse(args);
    using var bench = new Workbench(options.Starfit);
    Findings findings = options.Suite switch
    {
        "speed" => SpeedSuite.Run(bench, options.Repeats),
        "transforms" => TransformSuite.Run(bench, options.Repeats),
        "reading" => ReadingSuite.Run(bench, options.Repeats),
        "refit" => RefitSuite.Run(bench),
        "accuracy" => AccuracySuite.Run(bench),
        "cluster" => ClusterSuite.Run(bench, options.Case),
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
