using System.Runtime.CompilerServices;

namespace Starfit.Numerics.LinearAlgebra;

/// <summary>
/// Anderson's acceleration of a fixed-point iteration x ← G(x). Where G is affine it matches GMRES, and needs no other operator.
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
        double[] next = [.. history[^1].Image], rest = [.. history[^1].Step];
        List<(double[] Image, double[] Step)> basis = [];
        for (int k = history.Count - 1; k > 0; k--)
        {
            double[] image = [.. history[k].Image], step = [.. history[k].Step];
            AddMultiple(image, -1, history[k - 1].Image);
            AddMultiple(step, -1, history[k - 1].Step);
            double before = Dot(step, step);
            foreach ((double[] otherImage, double[] otherStep) in basis)
                Project(image, step, otherImage, otherStep);

            if (Dot(step, step) > MinNovelty * MinNovelty * before)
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
        double share = Dot(step, otherStep) / Dot(otherStep, otherStep);
        AddMultiple(step, -share, otherStep);
        AddMultiple(image, -share, otherImage);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Dot(double[] a, double[] b)
    {
        double even = 0, odd = 0;
        for (int i = 1; i < a.Length; i += 2)
        {
            even += a[i - 1] * b[i - 1];
            odd += a[i] * b[i];
        }
        return even + odd + (a.Length % 2 == 1 ? a[^1] * b[^1] : 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddMultiple(double[] target, double factor, double[] source)
    {
        for (int i = 0; i < target.Length; i++)
            target[i] += factor * source[i];
    }
}
