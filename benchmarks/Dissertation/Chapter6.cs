using System.Numerics;
using Starfit.Benchmarks.Data;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;

namespace Starfit.Benchmarks.Dissertation;

/// <summary>The figures that chapter 6 of Baramidze's dissertation prints, each with its experiment.</summary>
internal static class Chapter6
{
    /// <summary>The dissertation's solver leaves up to 2.4e-9 where a space holds the field.</summary>
    private const double PublishedRounding = 1e-8;

    private static readonly FullSpace Cubic = new(3, 1);
    private static readonly FullSpace Quartic = new(4, 1);
    private static readonly FullSpace Quintic = new(5, 1);
    private static readonly FullSpace Mixed = new(4, 1, Nonhomogeneous: true);

    private static readonly (string Name, Func<Vec3, double> Field)[] Polynomials =
    [
        ("1", _ => 1), ("x + z", p => p.X + p.Z), ("z + 1", p => p.Z + 1), ("y² + z", p => p.Y * p.Y + p.Z),
        ("y³ + z + 1", p => Math.Pow(p.Y, 3) + p.Z + 1), ("x⁴ + z + 1", p => Math.Pow(p.X, 4) + p.Z + 1),
    ];

    public static PublishedTable[] Tables => [Table1(), Table2(), Table3(), Table4(), Table5(), Table22()];

    private static PublishedTable Table1()
    {
        static (string, Entry[]) Row(FullSpace space, params double[] published) => ($"{space}", Entries(
            published, Agreement.Close, column => Experiment.Interpolation(space, 0, Polynomials[column].Field)));

        return new PublishedTable(
            "6.1", "Minimal-energy interpolation of polynomials on the octahedron",
            ["Space", .. Polynomials[..3].Select(each => each.Name)],
            Row(Cubic, 4.2265e-1, 1.1016e-15, 2.1144e-1),
            Row(Quartic, 4.6629e-15, 2.5398e-1, 0.9114e-1),
            Row(Mixed, 0.6439e-14, 1.4950e-15, 1.5551e-15));
    }

    private static PublishedTable Table2()
    {
        static (string, Entry[]) Row(double weight, params double[] published) => ($"{weight}", Entries(
            published, Agreement.Close,
            level => Experiment.Interpolation(Mixed with { OddWeight = weight }, level, Fields.Smooth)));

        return new PublishedTable(
            "6.2", $"Minimal-energy interpolation of f in {Mixed}, by the weight of the odd part", ["Weight", .. Meshes(0, 4)],
            Row(0.1, 0.9442e-1, 2.3349e-2, 2.2270e-3, 2.1254e-4),
            Row(0.2, 0.9436e-1, 2.2691e-2, 1.7986e-3, 2.0737e-4),
            Row(0.3, 0.9429e-1, 2.2085e-2, 1.7570e-3, 2.1420e-4),
            Row(0.4, 0.9422e-1, 2.1608e-2, 1.9870e-3, 2.2644e-4),
            Row(0.5, 0.9414e-1, 2.1168e-2, 2.1526e-3, 2.4197e-4),
            Row(0.6, 0.9405e-1, 2.0780e-2, 2.4118e-3, 2.5990e-4),
            Row(0.7, 0.9395e-1, 2.0461e-2, 2.7717e-3, 2.7978e-4),
            LastApart(Row(0.8, 0.9383e-1, 2.0265e-2, 3.1331e-3, 3.1210e-4)),
            LastApart(Row(0.9, 0.9370e-1, 2.0109e-2, 3.5004e-3, 3.6150e-4)));
    }

    private static PublishedTable Table3()
    {
        // The row of the nonhomogeneous space repeats the least entry of each column of Table 6.2.
        double[] bestWeights = [0.9, 0.9, 0.3, 0.2];
        (string, Entry[]) Row(FullSpace space, params double[] published) => ($"{space}", Entries(
            published, Agreement.Close,
            level => Experiment.Interpolation(space with { OddWeight = bestWeights[level] }, level, Fields.Smooth)));

        return new PublishedTable(
            "6.3", "Minimal-energy interpolation of f", ["Space", .. Meshes(0, 4)],
            Row(Cubic, 3.7879e-1, 0.6586e-1, 3.7846e-3, 2.9833e-4),
            LastApart(Row(Quartic, 0.8234e-1, 0.1980e-1, 3.8708e-3, 4.1190e-4)),
            Row(Mixed, 0.9370e-1, 2.0109e-2, 1.7570e-3, 2.0737e-4));
    }

    private static PublishedTable Table4()
    {
        static (string, Entry[]) Row(FullSpace space, params double[] published) => ($"{space}", Entries(
            published, Agreement.AtMost, column => Experiment.LeastSquares(space, 0, Polynomials[column].Field)));

        return new PublishedTable(
            "6.4", "Least squares for polynomials on the octahedron", ["Space", .. Polynomials.Select(each => each.Name)],
            Row(Cubic, 4.1063e-1, 0.5391e-9, 2.0543e-1, 1.5315e-1, 1.8931e-1, 1.7120e-1),
            Row(Quartic, 2.4365e-9, 0.6325e-1, 2.8532e-2, 4.5673e-2, 2.8735e-2, 2.6810e-2),
            Row(Mixed, 0.9419e-13, 3.3859e-12, 0.9975e-13, 1.1709e-13, 1.2950e-13, 1.5834e-13));
    }

    private static PublishedTable Table5()
    {
        // Our sites do not determine the nonhomogeneous spline on the finest mesh, so a trace of smoothing picks one.
        static double Smoothing(FullSpace space, int level) => space == Mixed && level == 2 ? 1e-9 : 0;
        static (string, Entry[]) Row(FullSpace space, params double[] published) => ($"{space}", Entries(
            published, Agreement.AtMost, level => Experiment.LeastSquares(space, level, Fields.Smooth, Smoothing(space, level))));

        return new PublishedTable(
            "6.5", "Least squares for f", ["Space", .. Meshes(0, 3)],
            Row(Cubic, 3.4124e-1, 4.1755e-2, 3.6864e-3),
            Row(Quartic, 2.3321e-2, 1.8815e-3, 0.7477e-3),
            Row(Mixed, 1.0102e-2, 1.8007e-3, 3.6840e-4));
    }

    private static PublishedTable Table22()
    {
        const int Coarsest = 2;

        // sinⁿθ sin nφ.
        static double Sectoral(Vec3 p, int order) => Complex.Pow(new Complex(p.X, p.Y), order).Imaginary;

        // The caption says cubic and the text quintic, so both are tried.
        static IEnumerable<(string, Entry[])> Rows(string name, Func<Vec3, double> field, params double[] published) =>
            new[] { Cubic, Quintic }.Select(space => ($"{name} in {space}", Entries(
                published, Agreement.None, level => Experiment.AbsoluteInterpolation(space, Coarsest + level, field))));

        return new PublishedTable(
            "6.22", "Minimal-energy interpolation of spherical harmonics, absolute errors", ["Field", .. Meshes(Coarsest, 4)],
            [
                .. Rows("f₁", p => p.Z * Sectoral(p, 7), 3.7500e-1, 1.2835e-2, 1.67039e-3, 9.7385e-4),
                .. Rows("f₂", p => Sectoral(p, 8), 1.0368, 4.5470e-2, 7.13533e-3, 3.8240e-3),
                .. Rows("f₃", p => Sectoral(p, 25), 1.7303, 2.0809, 3.54561e-1, 3.7372e-2),
            ]);
    }

    private static Entry[] Entries(double[] published, Agreement agreement, Func<int, double> compute) =>
    [
        .. published.Select((figure, column) =>
            new Entry(figure, figure < PublishedRounding ? Agreement.Exact : agreement, () => compute(column))),
    ];

    /// <summary>On the finest mesh, the entries in which the quartic energy weighs most do not come within 3%.</summary>
    private static (string, Entry[]) LastApart((string Name, Entry[] Entries) row) =>
        (row.Name, [.. row.Entries[..^1], row.Entries[^1] with { Agreement = Agreement.Apart }]);

    private static IEnumerable<string> Meshes(int first, int count) =>
        Enumerable.Range(first, count).Select(refinements => $"`octahedron:{refinements}`");
}
