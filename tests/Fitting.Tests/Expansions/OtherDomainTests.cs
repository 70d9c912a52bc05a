using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Fitting.Methods.Expansions.Fitting;
using Starfit.Formats.Tables;
using Starfit.Numerics.Bisphere;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Transforms;
using static Starfit.Fitting.Tests.Expansions.Bench;

namespace Starfit.Fitting.Tests.Expansions;

/// <summary>Sums and fits on SO(3) and the bisphere.</summary>
public sealed class OtherDomainTests
{
    private static readonly Nodes Probes = Rotations(300, 7);

    [Theory]
    [InlineData(2, 0, 300)]
    [InlineData(3, 1e-4, 300)]
    [InlineData(4, 0, 300)]
    [InlineData(3, 0, TrendFit.MostDenseSites + 1)]
    [Trait("Tier", "Full")]
    public async Task A_surface_spline_agrees_with_the_dense_saddle_point_system(int order, double smoothing, int count)
    {
        Rows rows = Sampled(Rotations(count, 1)).With(ColumnNames.Weight, [.. Numbers(count, 5).Select(u => 1.1 + u)]);

        (byte[] model, JsonObject report) =
            await FitAsync(rows, new() { Kernel = new SurfaceKernel(order).ForFit(), Smoothing = smoothing });

        Matrix<double> Row(Nodes at) => Surface(order, at, rows.Nodes).Append(Functions(new RotationBasis(order - 2), at));
        Matrix<double> top = Row(rows.Nodes);
        Matrix<double> system = CreateMatrix.Dense<double>(top.ColumnCount, top.ColumnCount);
        system.SetSubMatrix(0, 0, top.Transpose());
        system.SetSubMatrix(0, 0, top);
        system.SetDiagonal([.. system.Diagonal().Select((entry, i) => entry + (i < count ? smoothing / rows.Weights[i] : 0))]);
        Vector<double> solution = Solve(system, [.. rows.Values, .. new double[top.ColumnCount - count]]);
        Assert.InRange(Distance(await EvaluateAsync(model, Probes), Row(Probes) * solution), 0, 1e-6);
        Assert.InRange((int)report["iterations"], 1, count > TrendFit.MostDenseSites ? 60 : 3);
    }

    /// <summary>The paper proves the order 2m. Eight times the sites halve their spacing.</summary>
    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [Trait("Tier", "Full")]
    public async Task Surface_splines_converge_with_an_order_near_2m(int order)
    {
        async Task<double> ErrorAsync(int count)
        {
            (byte[] model, _) =
                await FitAsync(Sampled(Spiral(count)), new() { Kernel = new SurfaceKernel(order).ForFit(), Smoothing = 0 });
            return Rms(await EvaluateAsync(model, Probes), Sampled(Probes).Values);
        }

        Assert.InRange(Math.Log2(await ErrorAsync(300) / await ErrorAsync(2400)), (2 * order) - 0.7, (2 * order) + 1.5);
    }

    [Fact]
    public async Task Automatic_smoothing_removes_most_of_the_noise_and_a_polynomial_needs_no_kernel()
    {
        var settings = new ExpansionSettings { Kernel = new SurfaceKernel(3).ForFit() };
        Nodes sites = Rotations(1200, 1);
        static double Trace(Rotation rotation) => (4 * rotation.W * rotation.W) - 1;

        (byte[] noisy, _) = await FitAsync(Sampled(sites, noise: 0.3), settings);
        (byte[] exact, _) =
            await FitAsync(new Rows(sites, [.. Rotation.FromNodes(sites).Select(Trace)], null), settings with { Smoothing = 1 });

        Assert.InRange(Rms(await EvaluateAsync(noisy, Probes), Sampled(Probes).Values), 0, 0.1);
        Assert.InRange(Distance(await EvaluateAsync(exact, Probes), Rotation.FromNodes(Probes).Select(Trace)), 0, 1e-11);
    }

    /// <summary>Each block is a term of every product, so 40 of them make a tree of two levels.</summary>
    [Theory]
    [InlineData(750)]
    [InlineData(38)]
    public async Task Least_squares_on_fewer_centres_agrees_with_a_dense_solve(int blockRows)
    {
        Rows rows = Sampled(Rotations(1500, 1), noise: 0.1);
        var settings = new ExpansionSettings { Kernel = new SurfaceKernel(3).ForFit(), Smoothing = 0, Centres = 80 };

        (byte[] model, JsonObject report) = await FitAsync(rows, settings, blockRows: blockRows);

        Nodes centres = Read(model).Centres.Nodes;
        Matrix<double> allowed = CreateMatrix.DenseOfColumnVectors(Functions(new RotationBasis(1), centres).Transpose().Kernel());
        Matrix<double> Design(Nodes at) => (Surface(3, at, centres) * allowed).Append(Functions(new RotationBasis(1), at));
        Vector<double> solution = Design(rows.Nodes).QR().Solve(CreateVector.Dense(rows.Values));
        Assert.Equal(80, centres.Count);
        Assert.InRange(Distance(await EvaluateAsync(model, Probes), Design(Probes) * solution), 0, 1e-6);
        Assert.Equal(Rms(Design(rows.Nodes) * solution, rows.Values), (double)report["residual_rms"], 1e-7);
    }

    [Fact]
    public async Task Sobolev_interpolation_agrees_with_a_dense_solve()
    {
        var kernel = new SobolevKernel(2.5);
        Rows rows = Sampled(Rotations(300, 1));

        (byte[] model, _) = await FitAsync(rows, new() { Kernel = kernel, Smoothing = 0, KeepMean = true });

        Matrix<double> Gram(Nodes at) => Surface(2, at, rows.Nodes).Map(sine => kernel.At(sine * sine), Zeros.Include);
        Assert.InRange(Distance(
            await EvaluateAsync(model, Probes), Gram(Probes) * Gram(rows.Nodes).Solve(CreateVector.Dense(rows.Values))), 0, 1e-6);
    }

    [Theory]
    [InlineData(true, true)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(false, false)]
    public async Task Harmonic_fits_agree_with_dense_solves(bool rotations, bool interpolate)
    {
        int count = interpolate ? 150 : 900;
        int degree = interpolate ? 9 : 3;
        Nodes Draw(int size, int seed) =>
            rotations ? Rotations(size, seed) : new([.. Scatter(size, seed).Columns, .. Scatter(size, seed + 20).Columns]);
        HarmonicBasis basis = rotations ? new RotationBasis(degree) : new BisphereBasis(degree - 1, degree - 2);
        Kernel kernel = !interpolate ? null : rotations ? CharacterKernel.BSpline(degree) : new BisphereSplineKernel();
        Rows rows = new Rows(Draw(count, 1), Numbers(count, 2), [.. Numbers(count, 5).Select(u => 1.1 + u)]);
        Nodes probes = Draw(50, 7);

        (byte[] model, JsonObject report) =
            await FitAsync(rows, new() { Basis = basis, Kernel = kernel, Smoothing = 0, KeepMean = true });

        Matrix<double> y = Functions(basis, rows.Nodes);
        Vector<double> f = CreateVector.Dense(rows.Values);
        Matrix<double> weighted = interpolate
            ? (y * CreateMatrix.Diagonal(kernel.Spectrum(basis))).Transpose()
            : y.Transpose() * CreateMatrix.Diagonal(rows.Weights);
        Vector<double> coefficients = interpolate ? weighted * (y * weighted).Solve(f) : (weighted * y).Solve(weighted * f);
        Assert.InRange(Distance(await EvaluateAsync(model, probes), Functions(basis, probes) * coefficients), 0, 1e-6);
        Assert.Equal(double.RadiansToDegrees(new NodeSpacing(rows.Nodes).Separation()), (double)report["separation"], 1e-9);
        Assert.Equal(interpolate ? false : null, (bool?)report["guarantee_holds"]);
    }

    [Fact]
    public async Task The_guarantee_holds_for_sites_that_are_far_enough_apart()
    {
        var settings =
            new ExpansionSettings { Basis = new RotationBasis(30), Kernel = CharacterKernel.BSpline(30), Smoothing = 0 };

        (_, JsonObject report) = await FitAsync(Sampled(Spiral(40)), settings);

        Assert.True((bool)report["guarantee_holds"]);
        Assert.InRange((int)report["iterations"], 1, 3);
    }

    [Theory]
    [InlineData("surface")]
    [InlineData("sobolev")]
    [InlineData("vallee")]
    public async Task Every_way_to_sum_meets_its_tolerance(string name)
    {
        RotationKernel kernel =
            name == "surface" ? new SurfaceKernel(2) : name == "sobolev" ? new SobolevKernel(2.5) : new ValleePoussinKernel(20);
        var sources = new Rows(Rotations(500, 1), Numbers(500, 2), null);
        (double[] direct, _) = await SumAsync(sources, Probes, kernel, SumRecipe.Direct(kernel));
        foreach (double tolerance in (double[])[1e-3, 1e-6, 1e-10])
        {
            SumRecipe[] recipes =
                [.. kernel.Recipes(tolerance).Where(way => way.Method != "direct" && !(way.Series?.Basis.Degrees()[0] > 44))];
            Assert.NotEmpty(recipes);
            foreach (SumRecipe recipe in recipes.TakeLast(2))
                Assert.InRange(Distance((await SumAsync(sources, Probes, kernel, recipe)).Values, direct), 0,
                    tolerance * sources.Values.Sum(Math.Abs));
        }
    }

    /// <summary>Rotations that are spread evenly, by turning two circles at unrelated rates.</summary>
    private static Nodes Spiral(int count) => Rotation.ToNodes([.. Enumerable.Range(0, count).Select(i =>
    {
        double step = i + 0.5;
        double near = Math.Sqrt(step / count);
        double far = Math.Sqrt(1 - (step / count));
        (double a, double b) = double.SinCosPi(Math.Sqrt(2) * step);
        (double c, double d) = double.SinCosPi(2 * step / 1.533751168755204);
        return new Rotation(near * a, near * b, far * c, far * d);
    })]);

    private static Rows Sampled(Nodes nodes, double noise = 0) => new(
        nodes,
        [.. Rotation.FromNodes(nodes).Zip(Numbers(nodes.Count, 99), (rotation, u) =>
            Math.Exp(rotation.Apply(new Vec3(0.6, 0, 0.8)).Y + (rotation.X * rotation.W)) + (noise * Math.Sqrt(3) * u))],
        null);

    private static Matrix<double> Surface(int order, Nodes at, Nodes centres)
    {
        Rotation[] rows = Rotation.FromNodes(at);
        Rotation[] columns = Rotation.FromNodes(centres);
        return CreateMatrix.Dense(rows.Length, columns.Length, (i, j) =>
            (order % 2 == 0 ? -1 : 1) * Math.Pow(Math.Sin(rows[i].AngleTo(columns[j]) / 2), (2 * order) - 3));
    }

    /// <summary>Gaussian elimination with partial pivoting. At 2,000 rows, MathNet's takes several times as long.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Vector<double> Solve(Matrix<double> matrix, double[] rightSide)
    {
        // Each row ends in the right-hand side, and in zeros that fill its last vector.
        int size = rightSide.Length;
        double[][] rows = [.. matrix.ToRowArrays().Zip(rightSide, double[] (row, entry) => [.. row, entry, 0, 0, 0])];
        for (int pivot = 0; pivot < size; pivot++)
        {
            int column = pivot;
            int largest = Enumerable.Range(pivot, size - pivot).MaxBy(row => Math.Abs(rows[row][column]));
            (rows[pivot], rows[largest]) = (rows[largest], rows[pivot]);
            ReadOnlySpan<Vector256<double>> source = MemoryMarshal.Cast<double, Vector256<double>>(rows[pivot].AsSpan(pivot));
            for (int row = pivot + 1; row < size; row++)
            {
                double factor = rows[row][pivot] / rows[pivot][pivot];
                Span<Vector256<double>> target = MemoryMarshal.Cast<double, Vector256<double>>(rows[row].AsSpan(pivot));
                for (int i = 0; i < target.Length; i++)
                    target[i] -= factor * source[i];
            }
        }

        double[] solution = new double[size];
        for (int row = size - 1; row >= 0; row--)
            solution[row] = (rows[row][size] - Vectors.Dot(solution, rows[row])) / rows[row][row];
        return CreateVector.Dense(solution);
    }

    private static Matrix<double> Functions(HarmonicBasis basis, Nodes at) =>
        CreateMatrix.DenseOfRowArrays(Enumerable.Range(0, at.Count).Select(row => basis.At(at.Pick([row]), 1e-13).Adjoint([1])));
}
