using System.Runtime.CompilerServices;

namespace Starfit.Numerics.LinearAlgebra;

/// <summary>
/// Anderson acceleration of a fixed-point iteration x ← G(x). Where G is affine it matches GMRES, and needs no other operator.
/// </summary>
internal static class AndersonAcceleration
{
    // An older step that adds less than this share of itself to the newer ones is left out, which keeps the mix well conditioned.
    private const double MinNovelty = 1e-7;

    /// <summary>The mix of the images, with weights that sum to 1, for which the same mix of the steps is shortest.</summary>
    /// <param name="history">Oldest first: G(x), and G(x) − x in the units in which it is to be measured.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Next(IReadOnlyList<(double[] Image, double[] Step)> history)
    {
        double[] next = [.. history[^1].Image];
        double[] rest = [.. history[^1].Step];
        List<(double[] Image, double[] Step)> basis = [];
        for (int k = history.Count - 1; k > 0; k--)
        {
            double[] image = [.. history[k].Image];
            double[] step = [.. history[k].Step];
            Vectors.Add(image, history[k - 1].Image, -1);
            Vectors.Add(step, history[k - 1].Step, -1);
            double before = Vectors.UnrolledDot(step, step);
            foreach ((double[] otherImage, double[] otherStep) in basis)
                Project(image, step, otherImage, otherStep);

            if (Vectors.UnrolledDot(step, step) > MinNovelty * MinNovelty * before)
            {
                basis.Add((image, step));
                Project(next, rest, image, step);
            }
        }

        return next;
    }

    /// <summary>Takes from a step its part along another, and changes its image alike.</summary>
    private static void Project(double[] image, double[] step, double[] otherImage, double[] otherStep)
    {
        double share = Vectors.UnrolledDot(step, otherStep) / Vectors.UnrolledDot(otherStep, otherStep);
        Vectors.Add(step, otherStep, -share);
        Vectors.Add(image, otherImage, -share);
    }
}
