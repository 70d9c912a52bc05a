using System.Runtime.CompilerServices;
using Starfit.Numerics.Kernels;

namespace Starfit.Numerics.Rotations;

/// <summary>The kernel with the given coefficients k̃(0), k̃(1), …, and no others.</summary>
internal sealed record CharacterKernel(double[] Given) : RotationKernel
{
    /// <summary>The weights (3.4) of Gräf and Kunis with β = 4, whose interpolant is that of minimal norm.</summary>
    public static CharacterKernel BSpline(int degree)
    {
        double[] samples = [.. BSplineKernel.Samples(4, degree), 0];
        return new([.. Enumerable.Range(0, degree + 1).Select(l => samples[l] - samples[l + 1])]);
    }

    /// <summary>A polynomial in s. The midpoint rule in ω is exact for its coefficients.</summary>
    public static CharacterKernel Of(Func<double, double> polynomial, int degree)
    {
        double[] characters = new double[degree + 1];
        int nodes = degree + 1;
        for (int node = 0; node < nodes; node++)
        {
            double sin = double.SinPi((node + 0.5) / (2 * nodes));
            double weighted = 2 * sin * polynomial(sin * sin) / nodes;
            for (int l = 0; l <= degree; l++)
                characters[l] += weighted * double.SinPi(((2 * l) + 1) * ((2 * node) + 1) % (8 * nodes) / (4.0 * nodes));
        }

        return new(characters);
    }

    public override string Describe() => FormattableString.Invariant($"characters, degree {Given.Length - 1}");

    public override bool IsPositiveDefinite() => Given.All(character => character >= 0);

    public override double PairNanoseconds() => 1.2 + (0.12 * Given.Length);

    public override double Peak() => Tail(-1);

    public override double[] Characters(int degree) => [.. Given.Concat(Enumerable.Repeat(0.0, degree + 1)).Take(degree + 1)];

    public override double Tail(int degree) =>
        Given.Select((character, l) => l > degree ? ((2 * l) + 1) * Math.Abs(character) : 0).Sum();

    /// <summary>χₗ₊₁ − χₗ = χₗ − χₗ₋₁ − 4s·χₗ, which keeps its digits where the rotations are close.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override unsafe void Apply<T>(T* squares, T* values, int count)
    {
        for (int i = 0; i < count; i++)
        {
            T fall = T.All(-4) * squares[i];
            T character = T.All(1);
            T change = T.All(2);
            T sum = default;
            foreach (double given in Given)
            {
                T.AddProduct(ref sum, T.All(given), character);
                T.AddProduct(ref change, fall, character);
                character += change;
            }

            values[i] = sum;
        }
    }
}
