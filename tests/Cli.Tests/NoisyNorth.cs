namespace Starfit.Cli.Tests;

/// <summary>A field with noise over the northern hemisphere, fitted once with no options as <c>north.sfit</c>.</summary>
public sealed class NoisyNorth : IDisposable
{
    public const double Noise = 0.1;

    public NoisyNorth()
    {
        var random = new Random(5);
        double Error() => Noise * Math.Sqrt(12) * (random.NextDouble() - 0.5);
        string data = string.Concat(FittedField.Sites(2000, -180, 360, 0, 90).Select(site =>
            FormattableString.Invariant($"{site.Lon} {site.Lat} {FittedField.At(site.Lon, site.Lat) + Error()}\n")));
        Summary = StarfitProcess.Run(Folder, "fit - -o north.sfit", data).Output;
    }

    public string Summary { get; }

    internal ScratchFolder Folder { get; } = new();

    public void Dispose() => Folder.Dispose();
}
