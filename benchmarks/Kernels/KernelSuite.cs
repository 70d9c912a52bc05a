using System.Text.Json;
using Starfit.Benchmarks.Running;

namespace Starfit.Benchmarks.Kernels;

/// <summary>
/// Each hot kernel's rate on one core, and its share of the peak. Each width has a process of its own, in which the runtime is
/// denied the wider instructions, and so also their registers.
/// </summary>
internal static class KernelSuite
{
    public const string Command = "kernel-rates";

    /// <summary>The two peaks come first.</summary>
    private static readonly HotKernel[] Kernels =
    [
        new PeakArithmetic(), new PeakBandwidth(), new ProductKernel(), new FrontKernel(), new BisphereKernel(),
        new LegendreKernel(), new FftKernel(), new SphereGridderKernel(), new TorusGridderKernel(), new NodeSortKernel(),
    ];

    /// <summary>What takes away each width.</summary>
    private static readonly (int Bits, string Switch)[] Wider = [(512, "DOTNET_EnableAVX512"), (256, "DOTNET_EnableAVX2")];

    public static Findings Run(Workbench bench, int repeats)
    {
        int[] widths = [.. ((int[])[512, 256, 128]).Where(bits => bits <= Hardware.VectorBits)];
        double[][] best = [.. widths.Select(_ => new double[Kernels.Length])];
        for (int round = 1; round <= repeats; round++)
        {
            Console.Error.WriteLine($"Kernels: round {round} of {repeats}");
            for (int width = 0; width < widths.Length; width++)
                best[width] = [.. best[width].Zip(RatesAt(bench, widths[width]), Math.Max)];
        }

        var findings = new Findings();
        findings.Table(
            ["Kernel", "Unit", .. widths.Select(bits => $"{bits} bits")],
            Kernels.Select((kernel, index) => (string[])
            [
                kernel.Title, kernel.MovesBytes ? "GB/s" : "GFLOP/s",
                .. best.Select(rates => $"{rates[index] / 1e9:F1} ({100 * rates[index] / rates[kernel.MovesBytes ? 1 : 0]:F0}%)"),
            ]));
        return findings;
    }

    /// <summary>What the process of one width prints.</summary>
    public static string Rates() => JsonSerializer.Serialize(Array.ConvertAll(Kernels, kernel => kernel.Rate()));

    private static double[] RatesAt(Workbench bench, int bits)
    {
        var denied = Wider.Where(wider => wider.Bits > bits).ToDictionary(wider => wider.Switch, _ => "0");
        return JsonSerializer.Deserialize<double[]>(bench.RunWith(denied, Environment.ProcessPath!, Command).Output)!;
    }
}
