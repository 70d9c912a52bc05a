using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Starfit.Benchmarks.Running;

internal static class Hardware
{
    private const string ProcessorFile = "/proc/cpuinfo";

    public static int VectorBits => Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;

    public static string Describe()
    {
        double gigabytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / (double)(1L << 30);
        return $"Hardware: {Processor()}, {Environment.ProcessorCount} cores, {VectorBits}-bit vectors, {gigabytes:F0} GB; "
            + $"{RuntimeInformation.OSDescription}; {RuntimeInformation.FrameworkDescription}.";
    }

    private static string Processor()
    {
        IEnumerable<string> lines = File.Exists(ProcessorFile) ? File.ReadLines(ProcessorFile) : [];
        string? model = lines.FirstOrDefault(line => line.StartsWith("model name", StringComparison.Ordinal));
        return model?.Split(':', 2)[1].Trim() ?? RuntimeInformation.ProcessArchitecture.ToString();
    }
}
