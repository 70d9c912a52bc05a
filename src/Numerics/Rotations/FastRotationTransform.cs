using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Fourier;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Rotations;

/// <summary>
/// The nonequispaced transform on SO(3). With Δ = d(90°), dˡₘₙ(β) = i^(m−n) Σₖ ΔₖₘΔₖₙ·exp(−ikβ), so a Wigner series is a
/// trigonometric polynomial in the ZYZ angles. In the real basis, the terms with l + k even turn cosines among themselves, and
/// the others sines; and β enters by a cosine where m + n is even, and else by a sine.
/// </summary>
internal sealed unsafe class FastRotationTransform<T>(int degree, TorusGrid grid, Nodes nodes, int threads)
    : TorusTransform<T>(grid, nodes.Columns, [-90, 0, 90], (int)Wigner.Count(degree), threads)
    where T : unmanaged, ILanes<T>
{
    private readonly double[][] _deltas = WignerDelta.UpTo(degree);
    private readonly int _terms = (2 * degree) + 1;
    private readonly int _pitch = (2 * degree) + 1 + SimdDispatch.MaxLanes;

    protected override void ToTerms(double[] coefficients, double* terms) => EachOrder(coefficients, terms, back: false);

    protected override void FromTerms(double* terms, double[] coefficients) => EachOrder(coefficients, terms, back: true);

    private void EachOrder(double[] coefficients, double* terms, bool back) =>
        Threads.For(ThreadCount, degree + 1, () => new double[(degree + 3) * _pitch], (m, scratch) =>
        {
            fixed (double* sums = scratch, all = coefficients)
            {
                for (int p = -m; p <= m; p += Math.Max(1, 2 * m))
                {
                    Array.Clear(scratch);
                    double* slab = terms + ((long)(degree + p) * _terms * _terms);
                    if (back)
                        Exchange(m, sums, slab, back);
                    for (int l = m; l <= degree; l++)
                        Degree(l, p, all + Wigner.Index(l, 0, 0), sums, back);
                    if (!back)
                        Exchange(m, sums, slab, back);
                }
            }
        });

    /// <summary>Between the sums [k][r] of one term in α, and that term's slab [±k][r], half of which is zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Exchange(int m, double* sums, double* slab, bool back)
    {
        if (!back)
            new Span<double>(slab, _terms * _terms).Clear();
        for (int r = -degree; r <= degree; r++)
        {
            int n = Math.Abs(r);
            int odd = (m + n) & 1;
            double factor = (((m - n + odd) & 2) == 0 ? 2 : -2) * Wigner.Norm(m, n);
            for (int k = odd; k <= degree; k++)
            {
                double* sum = sums + (k * _pitch) + degree + r;
                double* term = slab + ((degree + (odd == 1 ? -k : k)) * _terms) + degree + r;
                if (back)
                    *sum = (k == 0 ? factor : 2 * factor) * *term;
                else
                    *term = (k == 0 ? factor : 2 * factor) * *sum;
            }
        }
    }

    /// <summary>Adds one degree's share to the sums of term p in α, or takes the adjoint step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Degree(int l, int p, double* centre, double* sums, bool back)
    {
        // Two rows over r: what multiplies the cosines' block of the turn about y, and what multiplies the sines' block.
        int length = (2 * l) + 1;
        double* cosines = sums + ((degree + 1) * _pitch);
        double* sines = cosines + _pitch;
        double* own = centre + (p * length);
        double* other = centre - (p * length);
        double scale = Math.Sqrt(length);
        new Span<double>(cosines, 2 * _pitch).Clear();
        for (int r = -l; r <= l && !back; r++)
        {
            cosines[l + r] = (r < 0 ? -scale : scale) * own[r];
            sines[l + r] = p == 0 || r == 0 ? 0 : (p < 0 ? -scale : scale) * other[-r];
        }

        fixed (double* deltas = _deltas[l])
        {
            for (int k = 0; k <= l; k++)
            {
                double* delta = deltas + (k * length);
                double* row = ((l + k) & 1) == 0 ? cosines : sines;
                double* sum = sums + (k * _pitch) + degree - l;
                double* source = back ? sum : row;
                double* target = back ? row : sum;
                T factor = T.All(delta[l + p]);
                for (int i = 0; i < length; i += T.Count)
                    T.Store(T.MultiplyAdd(factor * T.Load(delta + i), T.Load(source + i), T.Load(target + i)), target + i);
            }
        }

        for (int r = -l; r <= l && back; r++)
        {
            own[r] += (r < 0 ? -scale : scale) * cosines[l + r];
            other[-r] += p == 0 || r == 0 ? 0 : (p < 0 ? -scale : scale) * sines[l + r];
        }
    }
}
