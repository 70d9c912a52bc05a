namespace Starfit.Numerics.Texture;

/// <summary>
/// Chooses the kernel, the uniform share and the number of iterations of a <see cref="PoleFigureInversion"/>, by the error at
/// held-out points. Among settings that predict them about equally well, it takes the widest kernel and the largest uniform
/// share: both narrow down the part of the density that pole figures do not show.
/// </summary>
/// <param name="tryAsync">Scores some steps, which may run side by side.</param>
internal sealed class InversionSearch(Func<InversionStep[], Task<InversionScore[]>> tryAsync)
{
    /// <summary>Errors that differ by less than this share, plus a mean square that no instrument resolves, are equal.</summary>
    private const double Slack = 0.02;
    private const double Unresolved = 4e-6;

    /// <summary>A lower floor than this is not worth a trial.</summary>
    private const double LeastFloor = 0.03;

    private static readonly double[] Ladder = [20, 14, 10, 7, 5, 3.5, 2.5];

    private readonly List<(InversionStep Step, InversionScore Score)> _trials = [];

    public IReadOnlyList<(InversionStep Step, InversionScore Score)> Trials => _trials;

    /// <summary>The half-widths to try, from wide to sharp, down to about the spacing of the measurements.</summary>
    public static double[] Halfwidths(double spacing) => [.. Ladder.Where(width => width >= Math.Min(14, spacing))];

    /// <param name="halfwidths">Those to try, from wide to sharp.</param>
    public async Task<(InversionStep Step, InversionScore Score)> RunAsync(double[] halfwidths)
    {
        foreach (double[] pair in halfwidths.Chunk(2))
        {
            await TryAsync([.. pair.Select(halfwidth => new InversionStep(halfwidth, 0))]);
            if (Good().First().Step.Halfwidth > pair[^1])
                break;
        }

        (InversionStep step, InversionScore score) = Good().First();
        foreach (double[] shares in (double[][])[[1.04, 1], [0.93, 0.8]])
        {
            if (score.Floor < LeastFloor || Good().Any(trial => trial.Step.Uniform > 0))
                break;
            await TryAsync(
                [.. shares.Select(share => step with { Uniform = Math.Round(Math.Min(0.99, share * score.Floor), 3) })]);
        }

        (step, score) = Good().MaxBy(trial => trial.Step.Uniform);
        return (step with { Iterations = score.Iterations }, score);
    }

    private IEnumerable<(InversionStep Step, InversionScore Score)> Good() =>
        _trials.Where(trial => trial.Score.Error <= ((1 + Slack) * _trials.Min(each => each.Score.Error)) + Unresolved);

    private async Task TryAsync(InversionStep[] steps) => _trials.AddRange(steps.Zip(await tryAsync(steps)));
}
