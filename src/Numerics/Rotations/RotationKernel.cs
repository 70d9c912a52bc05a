using Starfit.Numerics.Geometry;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Rotations;

/// <summary>
/// A kernel on SO(3) that depends on the angle ω between two rotations: K = Σ k̃(l)·χₗ(ω), with the character
/// χₗ = sin((l + ½)ω) / sin(ω/2).
/// Its argument here is s = sin²(ω/2), which is an eighth of the squared distance between the two matrices.
/// </summary>
internal abstract record RotationKernel : RadialKernel
{
    /// <summary>Beyond this degree, a transform's grid takes many gigabytes.</summary>
    public const int MostDegree = 200;

    /// <summary>k̃(0) to k̃(degree).</summary>
    public abstract double[] Characters(int degree);

    /// <summary>A bound on the sum of (2l + 1)·|k̃(l)| beyond a degree.</summary>
    public abstract double Tail(int degree);

    public override double Peak() => Math.Max(Math.Abs(At(0)), Math.Abs(At(1)));

    public override double Mean() => Characters(0)[0];

    public override double[][] Embed(Nodes nodes)
    {
        double[][] columns = [.. Enumerable.Range(0, 9).Select(_ => new double[nodes.Count])];
        double scale = Math.Sqrt(0.125);
        for (int i = 0; i < nodes.Count; i++)
        {
            var rotation = Rotation.FromBunge(nodes[0][i], nodes[1][i], nodes[2][i]);
            (columns[0][i], columns[1][i], columns[2][i]) = rotation.Apply(new Vec3(scale, 0, 0));
            (columns[3][i], columns[4][i], columns[5][i]) = rotation.Apply(new Vec3(0, scale, 0));
            (columns[6][i], columns[7][i], columns[8][i]) = rotation.Apply(new Vec3(0, 0, scale));
        }

        return columns;
    }

    public override double[] Spectrum(HarmonicBasis basis)
    {
        int degree = ((RotationBasis)basis).Degree;
        double[] characters = Characters(degree);
        return Wigner.PerDegree(degree, l => characters[l] / ((2 * l) + 1));
    }

    public override IEnumerable<SumRecipe> Recipes(double tolerance)
    {
        yield return SumRecipe.Direct(this);
        int degree = Enumerable.Range(0, MostDegree + 1).FirstOrDefault(each => Tail(each) <= tolerance / 2, -1);
        if (degree < 0)
            yield break;
        var series = SumRecipe.Truncated(new RotationBasis(degree), this, Tail(degree), 0.49 * tolerance);
        if (series.Bound <= tolerance)
            yield return series;
    }
}
