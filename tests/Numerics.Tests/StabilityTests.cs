using MathNet.Numerics.LinearAlgebra;
using Starfit.Numerics.Bisphere;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Tests;

/// <summary>The separation of sites on SO(3) and the bisphere, and what it guarantees of interpolation there.</summary>
public sealed class StabilityTests
{
    /// <summary>Theorem 3.4 of Gräf and Kunis with β = 4, as in their Corollary 3.5.</summary>
    [Theory]
    [InlineData(16)]
    [InlineData(24)]
    public void On_rotations_the_eigenvalues_keep_within_their_bound(int degree)
    {
        Nodes sites = Separated(TransformChecks.Rotations(1500, 1), 1.1);

        AssertEigenvalues(
            new RotationBasis(degree), CharacterKernel.BSpline(degree), sites, Math.Pow(17.2 / ((degree + 1) * 1.1), 4));
    }

    /// <summary>Theorem 4.10 with β = 5, as in Corollary 4.11.</summary>
    [Theory]
    [InlineData(22, 22)]
    [InlineData(30, 27)]
    public void On_the_bisphere_the_eigenvalues_keep_within_their_bound(int first, int second)
    {
        Nodes sites = Separated(TransformChecks.Pairs(400, 1), 1);

        AssertEigenvalues(new BisphereBasis(first, second), new BisphereSplineKernel(), sites, Math.Pow(22.0 / (second + 1), 5));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_separation_and_the_mesh_norm_match_a_search_of_all_pairs(bool rotations)
    {
        Nodes Draw(int count, int seed) =>
            rotations ? TransformChecks.Rotations(count, seed) : TransformChecks.Pairs(count, seed);
        Nodes sites = Draw(120, 1);
        Nodes probes = Draw(3000, 2);
        int[] all = [.. Enumerable.Range(0, sites.Count)];

        var spacing = new NodeSpacing(sites);

        Assert.Equal(all.Skip(1).Min(i => all[..i].Min(j => Distance(sites, i, sites, j))), spacing.Separation(), 1e-12);
        double widest = Enumerable.Range(0, probes.Count).Max(i => all.Min(j => Distance(probes, i, sites, j)));
        Assert.InRange(spacing.MeshNorm() / widest, 0.95, 1.2);
    }

    private static void AssertEigenvalues(HarmonicBasis basis, Kernel kernel, Nodes sites, double bound)
    {
        using NodeTransform transform = basis.At(sites, 1e-9, 2);
        double[] spectrum = kernel.Spectrum(basis);
        Matrix<double> matrix = CreateMatrix.DenseOfColumnArrays(CreateMatrix.DenseIdentity<double>(sites.Count).ToColumnArrays()
            .Select(unit => NormalEquations.SecondKind(transform, spectrum, unit)));

        double distance = matrix.Evd(Symmetricity.Symmetric).EigenValues.Max(value => Math.Abs(value.Real - 1));

        Assert.InRange(sites.Count, 25, 150);
        Assert.InRange(bound, 0, 1);
        Assert.InRange(distance, 1e-9, bound);
        Assert.All(spectrum, factor => Assert.True(factor > 0));
    }

    private static Nodes Separated(Nodes nodes, double least)
    {
        List<int> kept = [];
        foreach (int node in Enumerable.Range(0, nodes.Count).Where(
            i => kept.TrueForAll(j => Distance(nodes, i, nodes, j) >= least)))
            kept.Add(node);
        return nodes.Pick([.. kept]);
    }

    private static double Distance(Nodes a, int i, Nodes b, int j)
    {
        double Angle(int first) =>
            LonLat.ToPoint(a[first][i], a[first + 1][i]).AngleTo(LonLat.ToPoint(b[first][j], b[first + 1][j]));
        return a.Columns.Length == 4
            ? Math.Max(Angle(0), Angle(2))
            : Rotation.FromBunge(a[0][i], a[1][i], a[2][i]).AngleTo(Rotation.FromBunge(b[0][j], b[1][j], b[2][j]));
    }
}
