using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Fourier;

/// <summary>
/// The "exponential of semicircle" window exp(β(√(1 − z²) − 1)) of Barnett, Magland and af Klinteberg, for one axis of a
/// nonequispaced FFT. Multiply each frequency by its <see cref="Corrections"/>, transform onto an oversampled grid, and add up
/// the <see cref="Width"/> cells round an angle with their <see cref="Weights"/>.
/// </summary>
internal sealed unsafe class Window
{
    public const int MaxWidth = 16;

    private readonly double _beta;

    /// <summary>For each cell of the first half, its weight as a polynomial in the offset, from the highest power down.</summary>
    private readonly double[] _polynomials;

    private readonly int _terms;

    /// <param name="width">From 2 to <see cref="MaxWidth"/> cells.</param>
    /// <param name="oversampling">The cells of the grid, divided by twice the highest frequency.</param>
    public Window(int width, double oversampling)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(width, 2);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(width, MaxWidth);
        Width = width;

        // The leading factors and the number of terms are empirical.
        _beta = (width < 6 ? 0.93 : 0.975) * Math.PI * width * (1 - (0.5 / oversampling));
        _terms = (width + 3) & ~1;
        _polynomials = [.. Enumerable.Range(0, (width + 1) / 2).SelectMany(cell =>
            Enumerable.Reverse(Polynomials.Interpolate(offset => At(cell - (0.5 * (width - 1)) - offset / 2), _terms)))];
    }

    public int Width { get; }

    /// <summary>An empirical bound on the relative error of the worst frequency. The root mean square is a fifth of it.</summary>
    public static double Error(int width, double oversampling) =>
        ErrorFactor(width) * Math.Exp(-Math.PI * width * Math.Sqrt(1 - (1 / oversampling)));

    /// <summary>The least oversampling at which a width meets a tolerance; infinite if none does.</summary>
    public static double OversamplingFor(int width, double tolerance)
    {
        double root = Math.Log(ErrorFactor(width) / tolerance) / (Math.PI * width);
        return root < 1 ? 1 / (1 - (root * root)) : double.PositiveInfinity;
    }

    /// <summary>The narrowest window that meets a tolerance, or else the widest.</summary>
    public static Window For(double tolerance, double oversampling)
    {
        int width = 2;
        while (width < MaxWidth && Error(width, oversampling) > tolerance)
            width++;
        return new Window(width, oversampling);
    }

    /// <summary>The window at a distance from its centre.</summary>
    public double At(double cells)
    {
        double z = 2 * cells / Width;
        double square = z * z;
        return square > 1 ? 0 : Math.Exp(-_beta * square / (1 + Math.Sqrt(1 - square)));
    }

    /// <summary>One over the window's Fourier transform, for the frequencies from 0 up on a periodic grid.</summary>
    public double[] Corrections(int frequencies, int gridLength)
    {
        double[] transform = new double[frequencies];
        foreach ((double node, double weight) in Polynomials.GaussRule((2 * Width) + 8))
        {
            double share = Width * weight * At(node * Width / 2);
            double step = node * Width / gridLength;
            for (int k = 0; k < frequencies; k++)
                transform[k] += share * double.CosPi(k * step);
        }

        return Array.ConvertAll(transform, value => 1 / value);
    }

    /// <summary>
    /// The first cell that an angle reaches, which may be negative, and the angle's offset in [−1, 1]. The offset comes from one
    /// fused operation, so a fine grid costs it no digits.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (T First, T Offset) Locate<T>(T degrees, T cellsPerTurn)
        where T : unmanaged, ILanes<T>
    {
        T half = T.All(0.5 * (Width - 1));
        T first = T.Round((degrees * (cellsPerTurn * T.All(1.0 / 360))) - half);
        return (first, T.MultiplyAdd(degrees, cellsPerTurn, (first + half) * T.All(-360)) * T.All(1.0 / 180));
    }

    /// <summary>
    /// The weights of the cells from the first on, for two vectors of offsets. A cell and its mirror image share the even and
    /// the odd part of one polynomial.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Weights<T>(T offsetsA, T offsetsB, T* weightsA, T* weightsB, nint stride = 1)
        where T : unmanaged, ILanes<T>
    {
        T squareA = offsetsA * offsetsA;
        T squareB = offsetsB * offsetsB;
        fixed (double* polynomials = _polynomials)
        {
            double* term = polynomials;
            for (nint cell = 0, mirror = (Width - 1) * stride; cell <= mirror; cell += stride, mirror -= stride)
            {
                double* end = term + _terms;
                T oddA = T.All(term[0]);
                T evenA = T.All(term[1]);
                T oddB = oddA;
                T evenB = evenA;
                for (term += 2; term < end; term += 2)
                {
                    T odd = T.All(term[0]);
                    T even = T.All(term[1]);
                    oddA = T.MultiplyAdd(oddA, squareA, odd);
                    oddB = T.MultiplyAdd(oddB, squareB, odd);
                    evenA = T.MultiplyAdd(evenA, squareA, even);
                    evenB = T.MultiplyAdd(evenB, squareB, even);
                }

                oddA *= offsetsA;
                oddB *= offsetsB;
                weightsA[cell] = evenA + oddA;
                weightsA[mirror] = evenA - oddA;
                weightsB[cell] = evenB + oddB;
                weightsB[mirror] = evenB - oddB;
            }
        }
    }

    private static double ErrorFactor(int width) => 15 + (2.5 * width);
}
