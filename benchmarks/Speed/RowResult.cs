namespace Starfit.Benchmarks.Speed;

/// <summary>A contender's best time, its highest peak of resident memory, and its error.</summary>
internal sealed record Timing(double Seconds, long? PeakBytes, double? Error);

/// <param name="Speedup">The least ratio of the peer's time to Starfit's.</param>
/// <param name="NoLargerError">Whether Starfit must also be as accurate as the peer.</param>
internal sealed record SpeedTarget(double Speedup, bool NoLargerError = false)
{
    public double? MostError { get; init; }

    /// <summary>Starfit's error, as a share of the peer's.</summary>
    public double? MostShareOfError { get; init; }

    public int? MostGigabytes { get; init; }

    /// <summary>The target holds only for work that takes the peer at least this long.</summary>
    public double LeastPeerSeconds { get; init; }

    /// <summary>A figure that the target needs and that was not measured misses it.</summary>
    public bool IsMet(Timing ours, Timing peer) =>
        peer.Seconds >= Speedup * ours.Seconds
        && (!NoLargerError || ours.Error <= peer.Error)
        && (MostError is null || ours.Error <= MostError)
        && (MostShareOfError is null || ours.Error <= MostShareOfError * peer.Error)
        && (MostGigabytes is null || ours.PeakBytes < MostGigabytes * 1e9);

    public override string ToString() => (Speedup > 0 ? $"≥ {Speedup:0.##}×" : "any time")
        + (NoLargerError ? ", no larger error" : "")
        + (MostError is null ? "" : $", error ≤ {MostError:0.##e0}")
        + (MostShareOfError is null ? "" : $", {MostShareOfError}× its error")
        + (MostGigabytes is null ? "" : $", under {MostGigabytes} GB");
}

/// <summary>One line of the table. <paramref name="Theirs"/> is null where the peer is not installed.</summary>
internal sealed record RowResult(string Work, Timing Ours, string Peer, Timing? Theirs, SpeedTarget Target)
{
    public static string[] Header { get; } =
    [
        "Work", "Peer", "Ours, s", "Peer, s", "Our error", "Its error", "Our MB", "Its MB",
        "Its time ÷ ours", "Target", "",
    ];

    /// <summary>Null where it cannot be judged.</summary>
    public bool? IsMet => Theirs?.Seconds >= Target.LeastPeerSeconds ? Target.IsMet(Ours, Theirs) : null;

    public string[] Cells(string outcome) =>
    [
        Work, Peer, Seconds(Ours), Seconds(Theirs), $"{Ours.Error:0.0#e0}", $"{Theirs?.Error:0.0#e0}",
        $"{Ours.PeakBytes >> 20}", $"{Theirs?.PeakBytes >> 20}", $"{Theirs?.Seconds / Ours.Seconds:0.00×}", $"{Target}", outcome,
    ];

    private static string Seconds(Timing? timing) => $"{timing?.Seconds.ToString(timing.Seconds < 1 ? "F3" : "F2", null)}";
}
