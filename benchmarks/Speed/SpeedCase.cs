using Starfit.Benchmarks.Running;

namespace Starfit.Benchmarks.Speed;

/// <summary>One piece of work, for a peer and for Starfit. A new case needs a subclass and a line in the suite's list.</summary>
internal abstract class SpeedCase
{
    public abstract string Title { get; }

    /// <summary>Why the case cannot run here, or null if it can.</summary>
    public virtual string? Missing => null;

    /// <summary>Writes the inputs, which is not timed.</summary>
    public abstract Race Prepare(Workbench bench);
}

/// <summary>A peer, and the ways of running Starfit that are held against it.</summary>
internal sealed record Race(Contender Peer, params (Contender Starfit, SpeedTarget Target)[] Entries);

/// <param name="Name">What the table calls it.</param>
/// <param name="Commands">Processes that run one after another, each as a program and its arguments.</param>
internal sealed record Contender(string Name, params string[][] Commands)
{
    /// <summary>The rms error of what the commands wrote, where the truth is known.</summary>
    public Func<double>? Error { get; init; }
}

/// <param name="Speedup">The least ratio of the peer's time to Starfit's.</param>
/// <param name="NoLargerError">Whether Starfit must also be as accurate as the peer.</param>
internal sealed record SpeedTarget(double Speedup, bool NoLargerError = false)
{
    public override string ToString() => $"≥ {Speedup}×{(NoLargerError ? ", no larger error" : "")}";
}
