namespace Starfit.Numerics.Splines;

/// <summary>
/// All splines of a degree and smoothness on a mesh: S_d^r, or N_d^r = S_d^r ⊕ S_(d−1)^r (Baramidze, chapter 4).
/// </summary>
/// <param name="Degree">d, from 1 to <see cref="MaxDegree"/>.</param>
/// <param name="Smoothness">r, from 0 to <see cref="MaxSmoothness"/>.</param>
/// <param name="Nonhomogeneous">Whether the space is N_d^r.</param>
/// <param name="OddWeight">In N_d^r, the share of the energy that the part of odd degree has: above 0 and under 1.</param>
internal sealed record FullSpace(int Degree, int Smoothness, bool Nonhomogeneous = false, double OddWeight = 0.5)
{
    public const int MaxDegree = 12;

    public const int MaxSmoothness = 2;

    public override string ToString() => FormattableString.Invariant($"{(Nonhomogeneous ? 'N' : 'S')}_{Degree}^{Smoothness}");
}
