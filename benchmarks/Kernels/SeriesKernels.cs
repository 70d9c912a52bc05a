using Starfit.Benchmarks.Data;
using Starfit.Numerics.Fourier;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.LinearAlgebra;

namespace Starfit.Benchmarks.Kernels;

/// <summary>Counted as 5·n·log₂ n operations, by custom.</summary>
internal sealed unsafe class FftKernel : HotKernel
{
    private const int Length = 3072;

    public override string Title => $"FFT, length {Length}";

    protected override double Rate<T>()
    {
        var fft = new Fft(Length);
        using var buffer = new AlignedBuffer(4L * T.Count * Length);
        new Span<byte>(buffer.Start, (int)buffer.Bytes).Clear();
        return Rate(5 * Length * Math.Log2(Length) * T.Count, () =>
        {
            var data = (LaneComplex<T>*)buffer.Start;
            fft.Transform(data, data + Length, 1);
        });
    }
}

/// <summary>A step of one order on one ring is two products and four multiply-adds.</summary>
internal sealed unsafe class LegendreKernel : HotKernel
{
    private const int Degree = 1024;
    private const int Rings = 510;

    public override string Title => $"Legendre sums, degree {Degree}";

    protected override double Rate<T>()
    {
        Ring[] rings = [.. Enumerable.Range(1, Rings).Select(ring => Ring.FromPole(0.5 * ring / Rings))];
        using var legendre = new LegendreSums<T>(Degree);
        legendre.Select(0);
        double[] coefficients = Sites.Numbers(SphericalHarmonics.Count(Degree), 1);
        using var sums = new AlignedBuffer(4L * T.Count * Rings);
        return Rate(2 * 10.0 * Degree * Rings * T.Count, () =>
        {
            legendre.Load(coefficients);
            for (int ring = 0; ring < Rings; ring += LegendreSums<T>.Group)
                legendre.Synthesize(rings.AsSpan(ring, LegendreSums<T>.Group), (RingSums<T>*)sums.Start + ring);
            for (int ring = 0; ring < Rings; ring += LegendreSums<T>.Group)
                legendre.Analyze(rings.AsSpan(ring, LegendreSums<T>.Group), (RingSums<T>*)sums.Start + ring);
        });
    }
}
