using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Starfit.Benchmarks.Data;
using Starfit.Benchmarks.Kernels;
using Starfit.Benchmarks.Running;
using Starfit.Numerics.Common;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Transforms;
using static Starfit.Benchmarks.Transforms.TransformWork;

namespace Starfit.Benchmarks.Transforms;

/// <summary>
/// The process of one contender in a <see cref="TransformCase"/>. It does the work twice, planning included: once to warm up and
/// find its error, and once against the clock. The first adjoint has values only at the checked nodes, so that every coefficient
/// can be compared.
/// </summary>
internal static class WarmRun
{
    public const string Command = "warm-run", Starfit = "starfit", Nfft = "nfft", Product = "product";

    public static JsonObject Run(string runner, string name)
    {
        TransformWork work = Named(name) ?? throw new InputException($"There is no work '{name}'.");
        (double seconds, double? error) = runner switch
        {
            Starfit => Ours(work),
            Nfft => Theirs(work),
            _ => (2.0 * work.Basis.Count * work.Count / ThreadCount / new ProductKernel().Rate(), null),
        };
        return new JsonObject { ["seconds"] = seconds, ["error"] = error };
    }

    private static (double, double?) Ours(TransformWork work)
    {
        Nodes nodes = ReadNodes(work, "nodes");
        double[] given = Read("given.f64");
        Nodes targets = work.Way == Way.Sum ? ReadNodes(work, "targets") : nodes;
        double[] At(Nodes at, Func<NodeTransform, double[]> use)
        {
            using NodeTransform transform = work.Basis.At(at, work.Tolerance, ThreadCount);
            return use(transform);
        }

        double[] Transform()
        {
            double[] result = At(nodes, y => work.Way == Way.Forward ? y.Forward(given) : y.Adjoint(given));
            return work.Way == Way.Sum
                ? At(targets, y => y.Forward(Vectors.Times(result, Poisson.Spectrum(work.Basis))))
                : result;
        }

        if (work.Way == Way.Adjoint)
            given.AsSpan(Checked).Clear();
        double error = Error(Transform(), Read("exact.f64"));
        Fill(given, "given.f64");
        GC.Collect();
        return (Clock.Seconds(() => Transform()), error);
    }

    /// <summary>NFFT has complex numbers and conventions of its own, so it is compared with its own direct transform.</summary>
    private static (double, double?) Theirs(TransformWork work)
    {
        Nodes nodes = ReadNodes(work, "nodes");
        int degree = work.Basis.Degrees()[0];
        bool forward = work.Way == Way.Forward;
        double[] given = Sites.Numbers(2 * (forward ? (int)work.Basis.Count : work.Count), 2);
        double[] Transform(Nodes at, ReadOnlySpan<double> numbers, bool direct = false)
        {
            using var plan = new Nfsoft(degree, at, ThreadCount, direct);
            return forward ? plan.Forward(numbers)[..(2 * Checked)].ToArray() : plan.Adjoint(numbers).ToArray();
        }

        double[] few = forward ? given : given[..(2 * Checked)];
        double error = Error(Transform(nodes, few), Transform(nodes.Slice(..Checked), few, direct: true));
        return (Clock.Seconds(() => Transform(nodes, given)), error);
    }

    /// <summary>Relative, over as many numbers as are exact.</summary>
    private static double Error(double[] found, double[] exact) =>
        Math.Sqrt(exact.Zip(found, (a, b) => (a - b) * (a - b)).Sum() / Vectors.Dot(exact, exact));

    private static Nodes ReadNodes(TransformWork work, string name) =>
        new([.. Enumerable.Range(0, work.Basis.Coordinates).Select(axis => Read($"{name}-{axis}.f64"))]);

    private static double[] Read(string file) => Fill(new double[new FileInfo(file).Length / sizeof(double)], file);

    private static double[] Fill(double[] numbers, string file)
    {
        using FileStream stream = File.OpenRead(file);
        stream.ReadExactly(MemoryMarshal.AsBytes(numbers.AsSpan()));
        return numbers;
    }
}
