using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Fourier;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Harmonics;

/// <summary>
/// Takes coefficients to the rows of an oversampled grid, order by order. An order's Legendre sum, continued over both poles, is
/// a Fourier series in latitude. So it is summed on the fewest rings that determine it, and two FFTs carry it to the finer rows
/// with the window's corrections. Cosine terms are real parts, and sine terms imaginary parts.
/// </summary>
internal sealed unsafe class Meridians<T>
    where T : unmanaged, ILanes<T>
{
    private const int Group = LegendreSums<T>.Group;

    private readonly int _degree;
    private readonly PaddedGrid _grid;
    private readonly Fft _coarse;
    private readonly Fft _fine;
    private readonly Ring[] _rings;
    private readonly double[] _corrections;

    public Meridians(int degree, PaddedGrid grid, double[] corrections)
    {
        _degree = degree;
        _grid = grid;
        _corrections = corrections;
        _coarse = new Fft(Fft.NextLength((2 * degree) + 1, 4));
        _fine = new Fft(grid.Length);
        int quarter = _coarse.Length / 4;
        _rings = [.. Enumerable.Range(0, quarter + 1).Select(j => Ring.FromPole((quarter - j) / (2.0 * quarter)))];
    }

    private int Blocks => (_degree / T.Count) + 1;

    /// <summary>Writes C₀, S₀, C₁, S₁, … at the start of every row.</summary>
    public void Synthesize(double[] coefficients, double* cells, int threads) =>
        Threads.For(threads, Blocks, () => new Scratch(_degree, _grid.Length), (block, scratch) =>
        {
            scratch.Legendre.Select(block * T.Count);
            scratch.Legendre.Load(coefficients);
            SumRings(scratch.Legendre, scratch.First);
            ToRows(Resample(scratch, _coarse, _fine), cells + (2 * block * T.Count));
        });

    /// <summary>The adjoint of <see cref="Synthesize"/>.</summary>
    public void Analyze(double* cells, double[] coefficients, int threads) =>
        Threads.For(threads, Blocks, () => new Scratch(_degree, _grid.Length), (block, scratch) =>
        {
            FromRows(cells + (2 * block * T.Count), scratch.First, Math.Min(T.Count, _degree + 1 - (block * T.Count)));
            scratch.Legendre.Select(block * T.Count);
            SpreadRings(scratch.Legendre, Resample(scratch, _fine, _coarse));
            scratch.Legendre.Store(coefficients);
        });

    /// <summary>(−1)ᵐ, the sign that an order takes beyond a pole. A block starts at an even order.</summary>
    private static T Parity()
    {
        T signs = default;
        for (int lane = 0; lane < T.Count; lane++)
            Lane.At(ref signs, lane) = 1 - (2 * (lane & 1));
        return signs;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumRings(LegendreSums<T> legendre, LaneComplex<T>* circle)
    {
        RingSums<T>* sums = stackalloc RingSums<T>[Group];
        T parity = Parity();
        int half = _coarse.Length / 2;
        for (int first = 0; first < _rings.Length; first += Group)
        {
            int count = Math.Min(Group, _rings.Length - first);
            legendre.Synthesize(_rings.AsSpan(first, count), sums);
            for (int i = 0, j = first; i < count; i++, j++)
            {
                LaneComplex<T> even = new(sums[i].EvenCos, sums[i].EvenSin);
                LaneComplex<T> odd = new(sums[i].OddCos, sums[i].OddSin);
                LaneComplex<T> north = even + odd;
                LaneComplex<T> south = even - odd;
                circle[half - j] = parity * north;
                circle[half + j] = parity * south;
                circle[j == 0 ? 0 : (2 * half) - j] = south;
                circle[j] = north;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SpreadRings(LegendreSums<T> legendre, LaneComplex<T>* circle)
    {
        RingSums<T>* sums = stackalloc RingSums<T>[Group];
        T parity = Parity();
        int half = _coarse.Length / 2;
        for (int first = 0; first < _rings.Length; first += Group)
        {
            int count = Math.Min(Group, _rings.Length - first);
            for (int i = 0, j = first; i < count; i++, j++)
            {
                // The equator and the poles are met twice.
                T share = T.All(j == 0 || j == _rings.Length - 1 ? 0.5 : 1);
                LaneComplex<T> north = circle[j] + (parity * circle[half - j]);
                LaneComplex<T> south = circle[j == 0 ? 0 : (2 * half) - j] + (parity * circle[half + j]);
                LaneComplex<T> even = share * (north + south);
                LaneComplex<T> odd = share * (north - south);
                sums[i] = new RingSums<T> { EvenCos = even.Re, EvenSin = even.Im, OddCos = odd.Re, OddSin = odd.Im };
            }

            legendre.Analyze(_rings.AsSpan(first, count), sums);
        }
    }

    /// <summary>From the first scratch buffer to either. With the lengths exchanged, it is its own adjoint.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private LaneComplex<T>* Resample(Scratch scratch, Fft from, Fft to)
    {
        LaneComplex<T>* spectrum = from.Transform(scratch.First, scratch.Second, -1);
        LaneComplex<T>* padded = spectrum == scratch.First ? scratch.Second : scratch.First;
        for (int k = 0; k <= _degree; k++)
        {
            T scale = T.All(_corrections[k] / _coarse.Length);
            padded[k] = scale * spectrum[k];
            if (k > 0)
                padded[to.Length - k] = scale * spectrum[from.Length - k];
        }

        new Span<LaneComplex<T>>(padded + _degree + 1, to.Length - (2 * _degree) - 1).Clear();
        return to.Transform(padded, spectrum, 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ToRows(LaneComplex<T>* circle, double* terms)
    {
        int rows = _grid.Rows;
        int length = _grid.Length;
        nint stride = _grid.Stride;
        for (int row = 0, j = length - _grid.EquatorRow; row < rows; row++, j = j + 1 == length ? 0 : j + 1, terms += stride)
        {
            LaneBlocks.Prefetch(terms + (8 * stride));
            LaneBlocks.Prefetch(terms + (8 * stride) + T.Count);
            double* parts = (double*)(circle + j);
            for (int lane = 0; lane < T.Count; lane++)
            {
                terms[2 * lane] = parts[lane];
                terms[(2 * lane) + 1] = parts[T.Count + lane];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FromRows(double* terms, LaneComplex<T>* circle, int orders)
    {
        int rows = _grid.Rows;
        int length = _grid.Length;
        nint stride = _grid.Stride;
        new Span<LaneComplex<T>>(circle, length).Clear();
        for (int row = 0, j = length - _grid.EquatorRow; row < rows; row++, j = j + 1 == length ? 0 : j + 1, terms += stride)
        {
            LaneBlocks.Prefetch(terms + (8 * stride));
            LaneBlocks.Prefetch(terms + (8 * stride) + T.Count);
            double* parts = (double*)(circle + j);
            for (int lane = 0; lane < orders; lane++)
            {
                parts[lane] += terms[2 * lane];
                parts[T.Count + lane] += terms[(2 * lane) + 1];
            }
        }
    }

    private sealed class Scratch(int degree, int length) : IDisposable
    {
        private readonly AlignedBuffer _buffer = new(4L * T.Count * length);

        public LegendreSums<T> Legendre { get; } = new(degree);

        public LaneComplex<T>* First => (LaneComplex<T>*)_buffer.Start;

        public LaneComplex<T>* Second => First + length;

        public void Dispose()
        {
            _buffer.Dispose();
            Legendre.Dispose();
        }
    }
}
