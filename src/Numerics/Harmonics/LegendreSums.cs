using System.Runtime.CompilerServices;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Harmonics;

/// <summary>A latitude and its mirror image in the equator.</summary>
internal readonly record struct Ring(double Versine, double Cosine)
{
    public static Ring At(double latitude) => FromPole((90 - Math.Abs(latitude)) / 180);

    /// <summary>The versine 1 − |sin lat| keeps the digits that the sine loses near a pole.</summary>
    public static Ring FromPole(double halfTurns)
    {
        double sine = double.SinPi(halfTurns / 2);
        return new Ring(2 * sine * sine, double.SinPi(halfTurns));
    }
}

/// <summary>
/// Sums over the degree of Cₗₘ·P̄ₗₘ and Sₗₘ·P̄ₗₘ on a northern ring. The terms with odd l − m change sign in the south.
/// </summary>
internal struct RingSums<T>
    where T : unmanaged, ILanes<T>
{
    public T EvenCos;
    public T EvenSin;
    public T OddCos;
    public T OddSin;
}

/// <summary>
/// The Legendre sums of neighbouring orders, one in each lane, and their adjoint. The recurrence runs in u = 1 − |sin lat| and
/// in differences (Reinsch's form), since the usual one loses degree² roundings near a pole. With a from
/// <see cref="SphericalHarmonics.Rise"/>: Gₗ₊₁ = aₗ(l − m)/(2l + 1)·Gₗ − u·Pₗ, and Pₗ₊₁ = aₗ₊₁((l + m + 1)/(2l + 1)·Pₗ + Gₗ₊₁).
/// A function that starts below the range of a double carries a scale until it has grown. One object serves one thread.
/// </summary>
internal sealed unsafe class LegendreSums<T>(int degree) : IDisposable
    where T : unmanaged, ILanes<T>
{
    /// <summary>Rings that share a pass: enough to hide the recurrence's latency.</summary>
    public const int Group = 3;

    /// <summary>
    /// Steps between looks at the scale. No function grows by 2²⁰⁰ in these, so what a look misses is negligible.
    /// </summary>
    private const int Stretch = 32;

    private static readonly double Large = Math.ScaleB(1, 300);
    private static readonly double Small = Math.ScaleB(1, -300);

    private readonly AlignedBuffer _steps = new((degree + 2L) * sizeof(Step) / sizeof(double));
    private readonly double[] _sectorals = Sectorals(degree + T.Count);
    private int _firstOrder;

    private int StepCount => (degree - _firstOrder + 2) & ~1;

    public void Dispose() => _steps.Dispose();

    /// <summary>Turns to the orders from <paramref name="firstOrder"/> on, with every coefficient zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Select(int firstOrder)
    {
        _firstOrder = firstOrder;
        T one = T.All(1);
        T orders = Lane.Indices<T>() + T.All(firstOrder);
        T l = orders;
        T rise = default;
        for (Step* step = (Step*)_steps.Start, end = step + StepCount; step < end; step++, l += one)
        {
            T odd = l + l + one;
            T sum = l + orders + one;
            step->Keep = rise * (l - orders) / odd;
            step->Rise = rise = T.Sqrt(odd * (odd + one + one) / ((l - orders + one) * sum));
            step->Ratio = rise * sum / odd;
            step->Cos = step->Sin = default;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(double[] coefficients)
    {
        var steps = (Step*)_steps.Start;
        for (int l = _firstOrder; l <= degree; l++)
        {
            for (int lane = 0, m = _firstOrder; lane < T.Count && m <= l; lane++, m++)
            {
                Lane.At(ref steps[l - m].Cos, lane) = coefficients[SphericalHarmonics.Index(l, m)];
                Lane.At(ref steps[l - m].Sin, lane) = m == 0 ? 0 : coefficients[SphericalHarmonics.Index(l, -m)];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Store(double[] coefficients)
    {
        var steps = (Step*)_steps.Start;
        for (int l = _firstOrder; l <= degree; l++)
        {
            for (int lane = 0, m = _firstOrder; lane < T.Count && m <= l; lane++, m++)
            {
                coefficients[SphericalHarmonics.Index(l, -m)] = Lane.At(ref steps[l - m].Sin, lane);
                coefficients[SphericalHarmonics.Index(l, m)] = Lane.At(ref steps[l - m].Cos, lane);
            }
        }
    }

    /// <summary>Writes <see cref="Group"/> sums, for up to that many rings.</summary>
    public void Synthesize(ReadOnlySpan<Ring> rings, RingSums<T>* sums)
    {
        new Span<RingSums<T>>(sums, Group).Clear();
        Run(rings, sums, null);
    }

    /// <summary>The adjoint: adds to the coefficients.</summary>
    public void Analyze(ReadOnlySpan<Ring> rings, RingSums<T>* sums)
    {
        RingSums<T>* live = stackalloc RingSums<T>[Group];
        Run(rings, live, sums);
    }

    /// <summary>P̄ₘₘ / cosᵐ lat.</summary>
    private static double[] Sectorals(int count)
    {
        double[] sectorals = new double[count];
        sectorals[0] = 1;
        for (int m = 1; m < count; m++)
            sectorals[m] = sectorals[m - 1] * SphericalHarmonics.SectoralRise(m);
        return sectorals;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Advance(Step* step, T minusVersine, ref T value, ref T change)
    {
        change = T.MultiplyAdd(minusVersine, value, step->Keep * change);
        value = T.MultiplyAdd(step->Rise, change, step->Ratio * value);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Gather(Step* step, Step* end, State* s, RingSums<T>* sums)
    {
        T p0 = s[0].Value, p1 = s[1].Value, p2 = s[2].Value, g0 = s[0].Change, g1 = s[1].Change, g2 = s[2].Change;
        RingSums<T> a = sums[0];
        RingSums<T> b = sums[1];
        RingSums<T> c = sums[2];
        for (; step < end; step++)
        {
            a.EvenCos = T.MultiplyAdd(p0, step->Cos, a.EvenCos);
            a.EvenSin = T.MultiplyAdd(p0, step->Sin, a.EvenSin);
            b.EvenCos = T.MultiplyAdd(p1, step->Cos, b.EvenCos);
            b.EvenSin = T.MultiplyAdd(p1, step->Sin, b.EvenSin);
            c.EvenCos = T.MultiplyAdd(p2, step->Cos, c.EvenCos);
            c.EvenSin = T.MultiplyAdd(p2, step->Sin, c.EvenSin);
            Advance(step, s[0].MinusVersine, ref p0, ref g0);
            Advance(step, s[1].MinusVersine, ref p1, ref g1);
            Advance(step++, s[2].MinusVersine, ref p2, ref g2);
            a.OddCos = T.MultiplyAdd(p0, step->Cos, a.OddCos);
            a.OddSin = T.MultiplyAdd(p0, step->Sin, a.OddSin);
            b.OddCos = T.MultiplyAdd(p1, step->Cos, b.OddCos);
            b.OddSin = T.MultiplyAdd(p1, step->Sin, b.OddSin);
            c.OddCos = T.MultiplyAdd(p2, step->Cos, c.OddCos);
            c.OddSin = T.MultiplyAdd(p2, step->Sin, c.OddSin);
            Advance(step, s[0].MinusVersine, ref p0, ref g0);
            Advance(step, s[1].MinusVersine, ref p1, ref g1);
            Advance(step, s[2].MinusVersine, ref p2, ref g2);
        }

        s[0].Value = p0;
        s[1].Value = p1;
        s[2].Value = p2;
        s[0].Change = g0;
        s[1].Change = g1;
        s[2].Change = g2;
        sums[0] = a;
        sums[1] = b;
        sums[2] = c;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Scatter(Step* step, Step* end, State* s, RingSums<T>* sums)
    {
        T p0 = s[0].Value, p1 = s[1].Value, p2 = s[2].Value, g0 = s[0].Change, g1 = s[1].Change, g2 = s[2].Change;
        RingSums<T> a = sums[0];
        RingSums<T> b = sums[1];
        RingSums<T> c = sums[2];
        for (; step < end; step++)
        {
            step->Cos = T.MultiplyAdd(p2, c.EvenCos, T.MultiplyAdd(p1, b.EvenCos, T.MultiplyAdd(p0, a.EvenCos, step->Cos)));
            step->Sin = T.MultiplyAdd(p2, c.EvenSin, T.MultiplyAdd(p1, b.EvenSin, T.MultiplyAdd(p0, a.EvenSin, step->Sin)));
            Advance(step, s[0].MinusVersine, ref p0, ref g0);
            Advance(step, s[1].MinusVersine, ref p1, ref g1);
            Advance(step++, s[2].MinusVersine, ref p2, ref g2);
            step->Cos = T.MultiplyAdd(p2, c.OddCos, T.MultiplyAdd(p1, b.OddCos, T.MultiplyAdd(p0, a.OddCos, step->Cos)));
            step->Sin = T.MultiplyAdd(p2, c.OddSin, T.MultiplyAdd(p1, b.OddSin, T.MultiplyAdd(p0, a.OddSin, step->Sin)));
            Advance(step, s[0].MinusVersine, ref p0, ref g0);
            Advance(step, s[1].MinusVersine, ref p1, ref g1);
            Advance(step, s[2].MinusVersine, ref p2, ref g2);
        }

        s[0].Value = p0;
        s[1].Value = p1;
        s[2].Value = p2;
        s[0].Change = g0;
        s[1].Change = g1;
        s[2].Change = g2;
    }

    /// <summary>A ring takes part, with its sums or its <paramref name="weights"/>, only from when its scale is gone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run(ReadOnlySpan<Ring> rings, RingSums<T>* sums, RingSums<T>* weights)
    {
        State* states = stackalloc State[Group];
        int* scales = stackalloc int[Group];
        int scaled = 0;
        int started = 0;
        for (int i = 0; i < rings.Length; i++)
        {
            // Beyond its turning point a function dies away like Airy's; this margin, which is empirical, leaves under 1e-17.
            double margin = _firstOrder - 8 - (degree * rings[i].Cosine);
            if (margin * margin * margin > 2200.0 * _firstOrder)
                continue;
            started++;
            scales[i] = Start(rings[i], states + i);
            if (scales[i] > 0)
                scaled++;
            else if (weights != null)
                sums[i] = weights[i];
        }

        for (Step* step = (Step*)_steps.Start, end = step + StepCount, stop; step < end && started > 0; step = stop)
        {
            stop = scaled > 0 && end - step > Stretch ? step + Stretch : end;
            if (weights == null)
                Gather(step, stop, states, sums);
            else
                Scatter(step, stop, states, sums);
            for (int i = 0; i < rings.Length && scaled > 0; i++)
            {
                if (scales[i] > 0)
                    sums[i] = default;
                if (scales[i] == 0 || T.Sum(T.Abs(states[i].Value)) < Large)
                    continue;
                states[i].Value *= T.All(Small * Small);
                states[i].Change *= T.All(Small * Small);
                if (--scales[i] > 0)
                    continue;
                scaled--;
                if (weights != null)
                    sums[i] = weights[i];
            }
        }
    }

    /// <summary>Sets the sectoral functions, and returns how many times they were multiplied by 2⁶⁰⁰.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Start(Ring ring, State* state)
    {
        double power = 1;
        int scale = 0;
        int most = ring.Cosine == 0 ? int.MaxValue : Math.Max(1, 600 / Math.Max(1, -Math.ILogB(ring.Cosine)));
        for (int left = _firstOrder; left > 0; left -= most)
        {
            power *= Math.Pow(ring.Cosine, Math.Min(left, most));
            if (power < Small && power > 0)
            {
                power = power * Large * Large;
                scale += 1;
            }
        }

        for (int lane = 0; lane < T.Count; lane++, power *= ring.Cosine)
            Lane.At(ref state->Value, lane) = power * _sectorals[_firstOrder + lane];
        state->MinusVersine = T.All(-ring.Versine);
        return scale;
    }

    /// <summary>What belongs to one value of l − m.</summary>
    private struct Step
    {
        public T Keep;
        public T Rise;
        public T Ratio;
        public T Cos;
        public T Sin;
    }

    private struct State
    {
        public T MinusVersine;
        public T Value;
        public T Change;
    }
}
