using Starfit.Benchmarks.Data;

namespace Starfit.Benchmarks.Accuracy;

/// <summary>Real data to fit with no options, and the rms error in metres that is allowed at points the fit never saw.</summary>
internal abstract class AccuracyCase(string title, double target)
{
    public string Title => title;

    public double Target => target;

    /// <summary>Why the case cannot run here, or null if it can.</summary>
    public abstract string? Missing { get; }

    /// <summary>Whether the unseen values are measurements like the others, and not the true field.</summary>
    public virtual bool UnseenAreNoisy => false;

    public abstract (Sample[] Seen, Sample[] Unseen) Prepare();
}

/// <summary>Whole passes are held out, since errors along one are correlated.</summary>
internal sealed class HeldOutPasses() : AccuracyCase("Altimetry, every tenth pass held out", 0.0720)
{
    public override string? Missing => Altimetry.Missing;

    public override bool UnseenAreNoisy => true;

    public override (Sample[] Seen, Sample[] Unseen) Prepare()
    {
        ILookup<bool, Sample> heldOut = Altimetry.Read().ToLookup(row => row.Pass % 10 == 0, row => row.Height);
        return ([.. heldOut[false]], [.. heldOut[true]]);
    }
}

/// <summary>The geoid along an orbit with Gaussian noise, judged against the true geoid all over the sphere.</summary>
internal sealed class GeoidOrbit(int count, double secondsApart, double noise, double target)
    : AccuracyCase($"Geoid along an orbit, {secondsApart} s apart, {(noise > 0 ? $"noise {noise} m" : "no noise")}", target)
{
    private const int Probes = 50_000;

    public override string? Missing => File.Exists(Geoid.FilePath) ? null : $"{Geoid.FilePath} is missing; install proj-data";

    public override (Sample[] Seen, Sample[] Unseen) Prepare()
    {
        var geoid = new Geoid();
        var random = new Random(count);
        double Gaussian() => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());
        return (
            Sample.Of(point => geoid.Height(point) + noise * Gaussian(), Sites.Orbit(count, secondsApart)),
            Sample.Of(geoid.Height, Sites.Fibonacci(Probes)));
    }
}
