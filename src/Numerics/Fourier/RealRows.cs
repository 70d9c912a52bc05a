using System.Runtime.CompilerServices;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Fourier;

/// <summary>
/// Real Fourier series along the rows of a grid, in place. A row holds either the terms C₀, S₀, C₁, S₁, … at its start, or the
/// values of Σ scale[m]·(Cₘ cos mφ + Sₘ sin mφ) at equal steps from φ = 0. Two rows share each lane of a complex transform.
/// </summary>
internal sealed unsafe class RealRows
{
    private readonly Fft _fft;
    private readonly double[] _scales;

    /// <param name="length">A multiple of 4, and at least twice the number of orders.</param>
    /// <param name="scales">A factor for each order.</param>
    public RealRows(int length, double[] scales)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(length % 4, 0);
        ArgumentOutOfRangeException.ThrowIfLessThan(length, 2 * scales.Length);
        _fft = new Fft(length);
        _scales = scales;
    }

    /// <summary>The doubles of scratch memory that a call needs at any width.</summary>
    public int ScratchLength => 4 * SimdDispatch.MaxLanes * _fft.Length;

    private int PaddedTerms => ((2 * _scales.Length) + 3) & ~3;

    /// <summary>Turns terms into values, in twice as many rows as there are lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Synthesize<T>(double* rows, nint stride, double* scratch)
        where T : unmanaged, ILanes<T>
    {
        int length = _fft.Length;
        int orders = _scales.Length;
        LaneComplex<T>* z = (LaneComplex<T>*)scratch;
        LaneComplex<T>* terms = z + length;
        LaneBlocks.Transpose(rows, stride, (double*)terms, 2 * T.Count, 2 * T.Count, PaddedTerms);
        z[0] = T.All(_scales[0]) * terms[0];
        for (int m = 1; m < orders; m++)
        {
            T scale = T.All(0.5 * _scales[m]);
            z[m] = scale * terms[2 * m].MinusI(terms[(2 * m) + 1]);
            z[length - m] = scale * terms[2 * m].PlusI(terms[(2 * m) + 1]);
        }

        new Span<LaneComplex<T>>(z + orders, length + 1 - (2 * orders)).Clear();
        double* values = (double*)_fft.Transform(z, terms, 1);
        LaneBlocks.Transpose(values, 2 * T.Count, rows, stride, length, 2 * T.Count);
    }

    /// <summary>The adjoint of <see cref="Synthesize"/>. What follows the terms in a row is left arbitrary.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Analyze<T>(double* rows, nint stride, double* scratch)
        where T : unmanaged, ILanes<T>
    {
        int length = _fft.Length;
        LaneComplex<T>* first = (LaneComplex<T>*)scratch;
        LaneComplex<T>* second = first + length;
        LaneBlocks.Transpose(rows, stride, scratch, 2 * T.Count, 2 * T.Count, length);
        LaneComplex<T>* z = _fft.Transform(first, second, -1);
        LaneComplex<T>* terms = z == first ? second : first;
        for (int m = 0; m < _scales.Length; m++)
        {
            T scale = T.All(0.5 * _scales[m]);
            LaneComplex<T> mirror = z[m == 0 ? 0 : length - m];
            terms[2 * m] = scale * (z[m] + mirror);
            terms[(2 * m) + 1] = scale * default(LaneComplex<T>).PlusI(z[m] - mirror);
        }

        LaneBlocks.Transpose((double*)terms, 2 * T.Count, rows, stride, PaddedTerms, 2 * T.Count);
    }
}
