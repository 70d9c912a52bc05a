using System.Runtime.CompilerServices;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Fourier;

/// <summary>
/// The discrete Fourier transform of one sequence in each lane, for lengths with the prime factors 2, 3 and 5. It is Stockham's
/// form: each pass goes from one buffer to the other and leaves the result in order. One plan serves many threads.
/// </summary>
internal sealed unsafe class Fft
{
    private readonly List<int> _radices = [];

    /// <summary>The cosine and sine of each multiple of 2π / Length.</summary>
    private readonly double[] _roots;

    public Fft(int length)
    {
        if (NextLength(length) != length)
            throw new ArgumentOutOfRangeException(nameof(length), length, "The length must be a product of 2, 3 and 5.");
        Length = length;
        foreach (int radix in (ReadOnlySpan<int>)[4, 2, 3, 5])
        {
            for (; length % radix == 0; length /= radix)
                _radices.Add(radix);
        }

        _roots = new double[2 * Length];
        for (int k = 0; k < Length; k++)
            (_roots[(2 * k) + 1], _roots[2 * k]) = double.SinCosPi(2.0 * (2 * k > Length ? k - Length : k) / Length);
    }

    public int Length { get; }

    /// <summary>The first usable length from <paramref name="least"/> on that <paramref name="multiple"/> divides.</summary>
    public static int NextLength(int least, int multiple = 1)
    {
        for (int count = Math.Max(1, (least + multiple - 1) / multiple); ; count++)
        {
            int rest = count;
            foreach (int prime in (ReadOnlySpan<int>)[2, 3, 5])
            {
                while (rest % prime == 0)
                    rest /= prime;
            }

            if (rest == 1)
                return count * multiple;
        }
    }

    /// <summary>
    /// y[k] = Σ x[j]·exp(sign·2πi·jk / Length), with no scaling. Both buffers are overwritten, and the one that holds y is
    /// returned.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public LaneComplex<T>* Transform<T>(LaneComplex<T>* data, LaneComplex<T>* spare, int sign)
        where T : unmanaged, ILanes<T>
    {
        fixed (double* roots = _roots)
        {
            int run = 1;
            foreach (int radix in _radices)
            {
                var pass = new Pass<T>(data, spare, roots, Length / radix, run, sign);
                if (radix == 4)
                    pass.Four();
                else if (radix == 2)
                    pass.Two();
                else if (radix == 3)
                    pass.Three();
                else
                    pass.Five();
                run *= radix;
                LaneComplex<T>* result = spare;
                spare = data;
                data = result;
            }
        }

        return data;
    }

    /// <summary>Butterflies whose inputs lie a gap apart and whose outputs lie a run apart. A run shares its twiddles.</summary>
    private readonly struct Pass<T>(LaneComplex<T>* source, LaneComplex<T>* target, double* roots, nint gap, nint run, int sign)
        where T : unmanaged, ILanes<T>
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Two()
        {
            LaneComplex<T>* x = source;
            LaneComplex<T>* y = target;
            for (nint first = 0, g = gap, r = run; first < g; first += r, y += r)
            {
                LaneComplex<T> w = Root(first);
                for (LaneComplex<T>* end = x + r; x < end; x++, y++)
                {
                    y[0] = x[0] + x[g];
                    y[r] = (x[0] - x[g]) * w;
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Three()
        {
            LaneComplex<T>* x = source;
            LaneComplex<T>* y = target;
            T half = T.All(0.5);
            T sine = T.All(sign * Math.Sqrt(0.75));
            for (nint first = 0, g = gap, r = run; first < g; first += r, y += 2 * r)
            {
                LaneComplex<T> w1 = Root(first);
                LaneComplex<T> w2 = Root(2 * first);
                for (LaneComplex<T>* end = x + r; x < end; x++, y++)
                {
                    LaneComplex<T> sum = x[g] + x[2 * g];
                    LaneComplex<T> odd = sine * (x[g] - x[2 * g]);
                    LaneComplex<T> even = x[0] - (half * sum);
                    y[0] = x[0] + sum;
                    y[r] = even.PlusI(odd) * w1;
                    y[2 * r] = even.MinusI(odd) * w2;
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Four()
        {
            LaneComplex<T>* x = source;
            LaneComplex<T>* y = target;
            nint ahead = (2 - sign) * gap;
            nint behind = (2 + sign) * gap;
            for (nint first = 0, g = gap, r = run; first < g; first += r, y += 3 * r)
            {
                LaneComplex<T> w1 = Root(first);
                LaneComplex<T> w2 = Root(2 * first);
                LaneComplex<T> w3 = Root(3 * first);
                for (LaneComplex<T>* end = x + r; x < end; x++, y++)
                {
                    LaneComplex<T> a = x[0] + x[2 * g];
                    LaneComplex<T> b = x[ahead] + x[behind];
                    LaneComplex<T> c = x[0] - x[2 * g];
                    LaneComplex<T> d = x[ahead] - x[behind];
                    y[0] = a + b;
                    y[2 * r] = (a - b) * w2;
                    y[r] = c.PlusI(d) * w1;
                    y[3 * r] = c.MinusI(d) * w3;
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Five()
        {
            LaneComplex<T>* x = source;
            LaneComplex<T>* y = target;
            T cos1 = T.All(double.CosPi(0.4));
            T cos2 = T.All(double.CosPi(0.8));
            T sin1 = T.All(sign * double.SinPi(0.4));
            T sin2 = T.All(sign * double.SinPi(0.8));
            for (nint first = 0, g = gap, r = run; first < g; first += r, y += 4 * r)
            {
                LaneComplex<T> w1 = Root(first);
                LaneComplex<T> w2 = Root(2 * first);
                LaneComplex<T> w3 = Root(3 * first);
                LaneComplex<T> w4 = Root(4 * first);
                for (LaneComplex<T>* end = x + r; x < end; x++, y++)
                {
                    LaneComplex<T> a = x[g] + x[4 * g];
                    LaneComplex<T> b = x[2 * g] + x[3 * g];
                    LaneComplex<T> c = x[g] - x[4 * g];
                    LaneComplex<T> d = x[2 * g] - x[3 * g];
                    y[0] = x[0] + a + b;
                    LaneComplex<T> even = x[0] + (cos1 * a) + (cos2 * b);
                    LaneComplex<T> odd = (sin1 * c) + (sin2 * d);
                    y[r] = even.PlusI(odd) * w1;
                    y[4 * r] = even.MinusI(odd) * w4;
                    even = x[0] + (cos2 * a) + (cos1 * b);
                    odd = (sin2 * c) - (sin1 * d);
                    y[2 * r] = even.PlusI(odd) * w2;
                    y[3 * r] = even.MinusI(odd) * w3;
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private LaneComplex<T> Root(nint k) => new(T.All(roots[2 * k]), T.All(sign * roots[(2 * k) + 1]));
    }
}
