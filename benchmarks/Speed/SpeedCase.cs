using Starfit.Benchmarks.Running;

namespace Starfit.Benchmarks.Speed;

/// <summary>One piece of work, for a peer and for Starfit. A new case needs a subclass and a line in the suite's list.</summary>
internal abstract class SpeedCase
{
    public abstract string Title { get; }

    /// <summary>Why the case cannot run here, or null if it can.</summary>
    public virtual string? Missing => null;

    /// <summary>A long case is repeated less than the others.</summary>
    public virtual int MostRepeats => int.MaxValue;

    /// <summary>Writes the inputs, which is not timed.</summary>
    public abstract Race Prepare(Workbench bench);
}

/// <summary>A peer, and the ways of running Starfit that are held against it.</summary>
internal sealed record Race(Contender Peer, params (Contender Starfit, SpeedTarget Target)[] Entries)
{
    /// <summary>What the contenders need running. It is stopped after the race.</summary>
    public IDisposable? Services { get; init; }
}

/// <param name="Name">What the table calls it.</param>
/// <param name="Commands">Processes that run one after another, each as a program and its arguments.</param>
internal sealed record Contender(string Name, params string[][] Commands)
{
    /// <summary>The rms error of what the commands wrote, where the truth is known.</summary>
    public Func<double>? Error { get; init; }

    /// <summary>Its one command times a call within itself, and prints <c>seconds</c> and <c>error</c> as JSON.</summary>
    public bool TimesItself { get; init; }

    /// <summary>The peak memory of other processes that work for the commands.</summary>
    public Func<long>? ServiceBytes { get; init; }

    /// <summary>What it needs that is not installed, or null.</summary>
    public string? Lacks { get; init; } = Commands.Select(command => command[0])
        .FirstOrDefault(program => !Path.IsPathRooted(program) && Workbench.Find(program) is null);
}
