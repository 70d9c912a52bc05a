using System.Numerics;
using Starfit.Numerics.Fourier;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Tests.Fourier;

public sealed unsafe class FftTests
{
    [Fact]
    public void Every_radix_matches_the_plain_sum_at_every_width()
    {
        foreach (int length in new[] { 1, 2, 3, 4, 5, 8, 30, 64, 225, 360 })
        {
            foreach (int sign in new[] { -1, 1 })
            {
                CheckTransform<Lanes128>(length, sign);
                CheckTransform<Lanes256>(length, sign);
                CheckTransform<Lanes512>(length, sign);
            }
        }
    }

    [Fact]
    public void Real_rows_sum_their_series_and_analysis_is_the_adjoint()
    {
        CheckRows<Lanes128>();
        CheckRows<Lanes256>();
        CheckRows<Lanes512>();
    }

    [Fact]
    public void A_length_with_another_prime_factor_is_refused()
    {
        Assert.Throws<ArgumentOutOfRangeException>(() => new Fft(14));
        Assert.Equal(4500, Fft.NextLength(4382, 4));
    }

    [Theory]
    [InlineData(1.25)]
    [InlineData(1.5)]
    [InlineData(2.0)]
    [InlineData(3.0)]
    public void The_window_reproduces_every_frequency_within_its_stated_error(double oversampling)
    {
        const int Highest = 40;
        int length = (int)(2 * Highest * oversampling);
        Lanes256* weights = stackalloc Lanes256[2 * Window.MaxWidth];
        for (int width = 2; width <= Window.MaxWidth; width++)
        {
            var window = new Window(width, oversampling);
            double[] corrections = window.Corrections(Highest + 1, length);
            double worst = 0;
            for (double angle = -2; angle < 2; angle += 1.0 / 32)
            {
                (Lanes256 first, Lanes256 offset) = window.Locate(Lanes256.All(angle), Lanes256.All(length));
                window.Weights(offset, offset, weights, weights + Window.MaxWidth);
                for (int k = 0; k <= Highest; k++)
                {
                    Complex sum = 0;
                    for (int cell = 0; cell < width; cell++)
                        sum += Lane.At(ref weights[cell], 0) * Turn(k * (Lane.At(ref first, 0) + cell) / length);
                    worst = Math.Max(worst, ((corrections[k] * sum) - Turn(k * angle / 360)).Magnitude);
                }
            }

            Assert.True(worst < Window.Error(width, oversampling) + 2e-14, $"width {width}: {worst:e1}");
        }
    }

    private static Complex Turn(double turns) => new(double.CosPi(2 * turns), double.SinPi(2 * turns));

    private static void CheckTransform<T>(int length, int sign)
        where T : unmanaged, ILanes<T>
    {
        int step = 2 * T.Count;
        double[] input = Points.Numbers(length * step, length);
        fixed (double* data = input.ToArray(), spare = new double[input.Length])
        {
            double* output = (double*)new Fft(length).Transform((LaneComplex<T>*)data, (LaneComplex<T>*)spare, sign);
            for (int lane = 0; lane < T.Count; lane++)
            {
                for (int k = 0; k < length; k++)
                {
                    Complex sum = -new Complex(output[(k * step) + lane], output[(k * step) + T.Count + lane]);
                    for (int j = 0, at = lane; j < length; j++, at += step)
                        sum += new Complex(input[at], input[at + T.Count]) * Turn((double)sign * (j * k % length) / length);
                    Assert.InRange(sum.Magnitude, 0, 1e-13);
                }
            }
        }
    }

    private static void CheckRows<T>()
        where T : unmanaged, ILanes<T>
    {
        const int Length = 24;
        const int Stride = 32;
        double[] scales = Points.Numbers(11, 1);
        double[] terms = Points.Numbers(2 * T.Count * Stride, 2);
        double[] probe = Points.Numbers(terms.Length, 3);
        var rows = new RealRows(Length, scales);
        fixed (double* values = terms.ToArray(), analysed = probe.ToArray(), scratch = new double[rows.ScratchLength])
        {
            rows.Synthesize<T>(values, Stride, scratch);
            rows.Analyze<T>(analysed, Stride, scratch);
            for (int row = 0; row < terms.Length; row += Stride)
            {
                double difference = 0;
                for (int j = 0; j < Length; j++)
                {
                    double expected = scales.Select((scale, m) => scale * (Turn((double)(m * j % Length) / Length)
                        * new Complex(terms[row + (2 * m)], -terms[row + (2 * m) + 1])).Real).Sum();
                    Assert.Equal(expected, values[row + j], 1e-14);
                    difference += values[row + j] * probe[row + j];
                    difference -= j < 2 * scales.Length ? terms[row + j] * analysed[row + j] : 0;
                }

                Assert.Equal(0, difference, 1e-14);
            }
        }
    }
}
