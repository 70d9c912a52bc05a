using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Starfit.Benchmarks.Running;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Solvers;
using Starfit.Numerics.Transforms;

namespace Starfit.Benchmarks.Transforms;

/// <summary>The spherical transform beside ducc0's: in process and warm, with planning and sorting included.</summary>
internal static class SphereRace
{
    private const double Tolerance = 1e-10;
    private const int Threads = 2;

    /// <summary>The results that are compared with direct sums: the first values, or the first zonal coefficients.</summary>
    private const int Checked = 32;

    private static readonly PoissonKernel Poisson = new(0.6);

    private static readonly Case[] Cases =
    [
        new("Poisson sum, h = 0.6, degree 128, 2²¹ sources and targets", "sum", 128, 1 << 21, 1),
        new("Degree 1024 at 10⁷ nodes, forward", "forward", 1024, 10_000_000, 0.8),
        new("Degree 1024 at 10⁷ nodes, adjoint", "adjoint", 1024, 10_000_000, 0.8),
    ];

    public static void Run(Workbench bench, int repeats, Findings findings)
    {
        string? python = Environment.GetEnvironmentVariable("STARFIT_PYTHON") ?? Workbench.Find("python3");
        string script = Path.Join(AppContext.BaseDirectory, "Transforms", "time_ducc0.py");
        string version = python is null ? "" : bench.Run(python, script, "version").Output.Trim();
        if (version == "")
            findings.Paragraph("The Python module `ducc0` is not installed, so the targets on the sphere are not judged.");

        string[][] rows =
            [.. Cases.Select(work => Race(bench, work, version == "" ? null : [python!, script], repeats, findings))];
        findings.Table(
            ["Work", "Starfit, s", "Its error", $"ducc0 {version}, s", "Its error", "ducc0's time ÷ ours", "Target", ""], rows);
    }

    private static string[] Race(Workbench bench, Case work, string[]? peer, int repeats, Findings findings)
    {
        var random = new Random(work.Count);
        double[] Uniform(long count, Func<double, double> map) =>
            [.. Enumerable.Range(0, (int)count).Select(_ => map(random.NextDouble() - 0.5))];
        Nodes Draw() => new(Uniform(work.Count, u => 360 * u), Uniform(work.Count, u => 180 * double.AsinPi(2 * u)));
        var basis = new SphereBasis(work.Degree);
        Nodes targets = Draw();
        var input = new Input(
            basis, work.Kind == "sum" ? Draw() : targets, targets, Uniform(work.Count, u => u), Uniform(basis.Count, u => u));
        if (peer is not null)
            input.Write(bench);

        double[] exact = input.Direct(work.Kind), ours = input.Fast(work.Kind), theirs = [];
        (double seconds, double peerSeconds) = (double.PositiveInfinity, double.PositiveInfinity);
        for (int round = 1; round <= repeats; round++)
        {
            Console.Error.WriteLine($"{work.Title}: round {round} of {repeats}");
            long start = Stopwatch.GetTimestamp();
            input.Fast(work.Kind);
            seconds = Math.Min(seconds, Stopwatch.GetElapsedTime(start).TotalSeconds);
            if (peer is null)
                continue;
            JsonNode result = JsonNode.Parse(
                bench.Run([.. peer, work.Kind, $"{work.Degree}", $"{Tolerance}", $"{Threads}", $"{Checked}"]).Output)!;
            peerSeconds = Math.Min(peerSeconds, (double)result["seconds"]!);
            theirs = [.. result["results"]!.AsArray().Select(number => (double)number!)];
        }

        double Error(double[] results) =>
            Math.Sqrt(exact.Zip(results, (a, b) => (a - b) * (a - b)).Sum() / Vectors.Dot(exact, exact));
        string[] own = [work.Title, $"{seconds:F3}", $"{Error(ours):0.0e0}"];
        return peer is null ? [.. own, "", "", "", "", ""] :
        [
            .. own, $"{peerSeconds:F3}", $"{Error(theirs):0.0e0}", $"{peerSeconds / seconds:0.00×}", $"≥ {work.Speedup}×",
            findings.Judge(peerSeconds / seconds >= work.Speedup && Error(ours) <= Tolerance),
        ];
    }

    private sealed record Case(string Title, string Kind, int Degree, int Count, double Speedup);

    private sealed record Input(SphereBasis Basis, Nodes Sources, Nodes Targets, double[] Values, double[] Coefficients)
    {
        public void Write(Workbench bench)
        {
            void Save(string name, double[] numbers) =>
                File.WriteAllBytes(bench.PathOf(name), MemoryMarshal.AsBytes(numbers.AsSpan()));
            Save("sources.f64", [.. Sources[0], .. Sources[1]]);
            Save("targets.f64", [.. Targets[0], .. Targets[1]]);
            Save("values.f64", Values);
            Save("coefficients.f64", Coefficients);
        }

        public double[] Fast(string kind)
        {
            double[] coefficients = Coefficients;
            if (kind != "forward")
            {
                using NodeTransform from = Basis.At(Sources, Tolerance, Threads);
                coefficients = from.Adjoint(Values);
            }

            if (kind == "adjoint")
                return Zonal(coefficients);
            using NodeTransform to = Basis.At(Targets, Tolerance, Threads);
            return to.Forward(kind == "sum" ? Vectors.Times(coefficients, Poisson.Spectrum(Basis)) : coefficients);
        }

        public double[] Direct(string kind)
        {
            if (kind == "sum")
            {
                double[] sums = new double[Checked];
                PairSums.AddAll(Poisson, Poisson.Embed(Sources), Values, Poisson.Embed(Targets.Slice(..Checked)), sums);
                return sums;
            }

            using NodeTransform direct = kind == "forward"
                ? Basis.At(Targets.Slice(..Checked), grid: null)
                : new SphereBasis(Checked - 1).At(Sources, grid: null, Threads);
            return kind == "forward" ? direct.Forward(Coefficients) : Zonal(direct.Adjoint(Values));
        }

        private static double[] Zonal(double[] coefficients) =>
            [.. Enumerable.Range(0, Checked).Select(l => coefficients[SphericalHarmonics.Index(l, 0)])];
    }
}
