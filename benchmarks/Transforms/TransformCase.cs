using System.Runtime.InteropServices;
using Starfit.Benchmarks.Data;
using Starfit.Benchmarks.Running;
using Starfit.Benchmarks.Speed;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Transforms;
using static Starfit.Benchmarks.Transforms.TransformWork;

namespace Starfit.Benchmarks.Transforms;

/// <summary>
/// A transform beside its peer. Each has a process of its own, so that its peak memory is its own, and times itself there as
/// <see cref="WarmRun"/> does. Both read the same files of doubles.
/// </summary>
internal sealed class TransformCase(TransformWork work) : SpeedCase
{
    public override string Title => work.Title;

    public override Race Prepare(Workbench bench)
    {
        void Save(string name, double[] numbers) =>
            File.WriteAllBytes(bench.PathOf(name), MemoryMarshal.AsBytes(numbers.AsSpan()));
        Nodes Draw(string name, int seed)
        {
            Nodes nodes = Sites.Of(work.Basis, work.Count, seed);
            foreach ((int axis, double[] column) in nodes.Columns.Index())
                Save($"{name}-{axis}.f64", column);
            return nodes;
        }

        Nodes nodes = Draw("nodes", 1);
        double[] given = Sites.Numbers(work.Way == Way.Forward ? (int)work.Basis.Count : work.Count, 2);
        Save("given.f64", given);
        Save("exact.f64", work.Way == Way.Sum ? PlainSum(nodes, given, Draw("targets", 3)) : Plain(nodes, given));

        (Contender peer, double speedup) = work.Basis switch
        {
            SphereBasis sphere => (Ducc0(bench, sphere.Degree), work.Way == Way.Sum ? 1 : 0.8),
            RotationBasis => (Own("NFFT", WarmRun.Nfft) with { Lacks = Nfsoft.Lacks }, 3),
            _ => (Own("Its flops as a matrix product", WarmRun.Product), 0.5),
        };
        return new Race(peer, (Own("", WarmRun.Starfit), new SpeedTarget(speedup) { MostError = work.Tolerance }));
    }

    private static double[] PlainSum(Nodes sources, double[] strengths, Nodes targets)
    {
        double[] sums = new double[Checked];
        PairSums.AddAll(Poisson, Poisson.Embed(sources), strengths, Poisson.Embed(targets.Slice(..Checked)), sums);
        return sums;
    }

    /// <summary>The values at the first nodes, or the coefficients that those nodes alone give.</summary>
    private double[] Plain(Nodes nodes, double[] given)
    {
        double[] exact = new double[work.Way == Way.Forward ? Checked : work.Basis.Count];
        for (int node = 0; node < Checked; node++)
        {
            double[] functions = FunctionsAt([.. nodes.Columns.Select(column => column[node])]);
            if (work.Way == Way.Forward)
                exact[node] = Vectors.Dot(functions, given);
            else
                Vectors.Add(exact, functions, given[node]);
        }

        return exact;
    }

    private double[] FunctionsAt(double[] angles)
    {
        if (work.Basis is RotationBasis rotations)
            return Wigner.At(rotations.Degree, Rotation.FromBunge(angles[0], angles[1], angles[2]));
        return work.Basis.Degrees()
            .Select((degree, sphere) => SphericalHarmonics.At(degree, angles[2 * sphere], angles[(2 * sphere) + 1]))
            .Aggregate((first, second) => [.. first.SelectMany(a => second.Select(b => a * b))]);
    }

    private Contender Own(string name, string runner) =>
        new(name, [Environment.ProcessPath!, WarmRun.Command, runner, work.Name]) { TimesItself = true };

    private Contender Ducc0(Workbench bench, int degree)
    {
        string? python = Environment.GetEnvironmentVariable("STARFIT_PYTHON") ?? Workbench.Find("python3");
        string script = Path.Join(AppContext.BaseDirectory, "Transforms", "time_ducc0.py");
        string version = python is null ? "" : bench.Run(python, script, "version").Output.Trim();
        string[] arguments = [$"{work.Way}", $"{degree}", $"{work.Tolerance}", $"{ThreadCount}", $"{Checked}"];
        return new Contender($"ducc0 {version}".Trim(), [python ?? "python3", script, .. arguments])
        {
            TimesItself = true,
            Lacks = version == "" ? "the Python module `ducc0`" : null,
        };
    }
}
