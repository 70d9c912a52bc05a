using System.Diagnostics;
using Starfit.Benchmarks.Running;
using Starfit.Numerics;
using Starfit.Numerics.Bisphere;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Solvers;
using Starfit.Numerics.Transforms;

namespace Starfit.Benchmarks.Transforms;

/// <summary>
/// The transform on SO(3) beside NFFT's, and that on the bisphere beside a matrix product. Planning is included.
/// </summary>
internal static class DomainRaces
{
    private const int Count = 1_000_000, ThreadCount = 2, Checked = 16;
    private const double Tolerance = 1e-9;

    public static void OnRotations(int repeats, Findings findings)
    {
        const int Speedup = 3;
        var basis = new RotationBasis(64);
        var nodes = new Nodes(
            Draw(Count, 1, u => 360 * u), Draw(Count, 2, u => 180 * double.AcosPi(2 * u)), Draw(Count, 3, u => 360 * u));
        (double[] ours, double error) = Time(basis, nodes, repeats, () => basis.At(nodes, Tolerance, ThreadCount));
        if (!Nfsoft.IsInstalled)
            findings.Paragraph("NFFT's `libnfft3_threads.so` is not installed or named by `STARFIT_NFFT`, so the target on "
                + "SO(3) is not judged.");
        (double[] theirs, double peerError) = Nfsoft.IsInstalled ? TimePeer(basis.Degree, nodes, repeats) : ([], 0);

        string[] Row(int way, string name) =>
        [
            $"SO(3), degree 64, 10⁶ nodes, {name}", $"{ours[way]:F3}", $"{error:0.0e0}",
            .. theirs.Length == 0 ? [] : (string[])
            [
                $"{theirs[way] + theirs[2]:F2}", $"{theirs[2]:F2}", $"{peerError:0.0e0}",
                $"{(theirs[way] + theirs[2]) / ours[way]:0.0×}",
                $"≥ {Speedup}×", findings.Judge(theirs[way] + theirs[2] >= Speedup * ours[way] && error <= Tolerance),
            ],
        ];
        findings.Table(
            ["Work", "Starfit, s", "Its error", "NFFT, s", "Of that, planning", "Its error", "NFFT's time ÷ ours", "Target", ""],
            [Row(0, "forward"), Row(1, "adjoint")]);
    }

    public static void OnBisphere(int repeats, Findings findings)
    {
        var basis = new BisphereBasis(16, 16);
        var nodes = new Nodes([.. Enumerable.Range(0, 4).Select(
            axis => Draw(Count, axis, u => axis % 2 == 0 ? 360 * u : 180 * double.AsinPi(2 * u)))]);
        var product = new Product(repeats);
        SimdWidth.Best.Run(ref product);
        double flops = 2e-9 * basis.Count * Count / ThreadCount, rate = product.Rate;
        string[] Row(string name, Func<NodeTransform> plan, bool judged)
        {
            (double[] seconds, double error) = Time(basis, nodes, repeats, plan);
            double share = flops / seconds.Max() / rate;
            return
            [
                $"Bisphere, degree (16, 16), 10⁶ nodes, {name}", $"{seconds[0]:F2}", $"{seconds[1]:F2}", $"{error:0.0e0}",
                $"{flops / seconds.Max():F0}",
                $"{rate:F0}", $"{share:F2}",
                .. judged ? (string[])["≥ 0.5", findings.Judge(share >= 0.5 && error <= Tolerance)] : [],
            ];
        }

        findings.Table(
            ["Work", "Forward, s", "Adjoint, s", "Error", "GFLOP/s a core, or its equal", "Of a matrix product", "Share",
                "Target", ""],
            [
                Row("direct", () => basis.At(nodes, grid: null, ThreadCount), judged: true),
                Row("by a grid", () => basis.At(nodes, basis.GridFor(Count, Tolerance), ThreadCount), judged: false),
            ]);
    }

    private static double[] Draw(long count, int seed, Func<double, double> map) =>
        [.. Enumerable.Range(0, (int)count).Select(
            i => map((Scramble.Of((ulong)((8L * i) + seed)) / (double)ulong.MaxValue) - 0.5))];

    private static double Seconds(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    private static double Error(ReadOnlySpan<double> found, ReadOnlySpan<double> exact)
    {
        double[] difference = exact.ToArray();
        Vectors.Add(difference, found, -1);
        return Math.Sqrt(Vectors.Dot(difference, difference) / Vectors.Dot(exact, exact));
    }

    /// <summary>Every function at one node.</summary>
    private static double[] Plain(HarmonicBasis basis, Nodes nodes, int node)
    {
        if (basis is RotationBasis rotations)
            return Wigner.At(rotations.Degree, Rotation.FromBunge(nodes[0][node], nodes[1][node], nodes[2][node]));
        double[] On(int sphere) =>
            SphericalHarmonics.At(basis.Degrees()[sphere], nodes[2 * sphere][node], nodes[(2 * sphere) + 1][node]);
        return [.. On(0).SelectMany(first => On(1).Select(second => first * second))];
    }

    /// <summary>The best times forward and adjoint, and the error of the first values.</summary>
    private static (double[] Seconds, double Error) Time(HarmonicBasis basis, Nodes nodes, int repeats, Func<NodeTransform> plan)
    {
        double[] coefficients = Draw(basis.Count, 5, u => u), values = Draw(Count, 6, u => u), found = [];
        double Best(Action<NodeTransform> work) => Enumerable.Range(0, repeats).Min(_ => Seconds(() =>
        {
            using NodeTransform transform = plan();
            work(transform);
        }));

        double[] seconds =
            [Best(transform => found = transform.Forward(coefficients)), Best(transform => transform.Adjoint(values))];
        double[] exact = [.. Enumerable.Range(0, Checked).Select(node => Vectors.Dot(Plain(basis, nodes, node), coefficients))];
        return (seconds, Error(found, exact));
    }

    /// <summary>The best times forward, adjoint and to plan, and the error against its own direct transform.</summary>
    private static (double[] Seconds, double Error) TimePeer(int degree, Nodes nodes, int repeats)
    {
        double[] coefficients = Draw(2 * Wigner.Count(degree), 5, u => u),
            best = [double.MaxValue, double.MaxValue, double.MaxValue];
        using var direct = new Nfsoft(degree, nodes.Slice(..Checked), ThreadCount, direct: true);
        coefficients.CopyTo(direct.Coefficients);
        direct.Forward();
        double error = 0;
        for (int round = 0; round < repeats; round++)
        {
            long start = Stopwatch.GetTimestamp();
            using var peer = new Nfsoft(degree, nodes, ThreadCount);
            best[2] = Math.Min(best[2], Stopwatch.GetElapsedTime(start).TotalSeconds);
            coefficients.CopyTo(peer.Coefficients);
            best[0] = Math.Min(best[0], Seconds(peer.Forward));
            error = Error(peer.Values, direct.Values);
            best[1] = Math.Min(best[1], Seconds(peer.Adjoint));
        }

        return (best, error);
    }

    /// <summary>Measures the GFLOP/s of one core on a product of square matrices.</summary>
    private struct Product(int repeats) : IKernel
    {
        private const int Size = 960;

        public double Rate { get; private set; }

        public unsafe void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            using var product = new MatrixProduct<T>();
            fixed (double* given = Draw(Size * Size, 1, u => u), result = new double[Size * Size])
            {
                (MatrixView a, MatrixView c) = (new(given, Size), new(result, Size));
                Rate = 2e-9 * Size * Size * Size / Enumerable.Range(0, 5 * repeats).Min(
                    _ => Seconds(() => product.Multiply(c, a, a, Size, Size, Size)));
            }
        }
    }
}
