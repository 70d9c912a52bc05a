using System.Text.Json.Nodes;

namespace Starfit.Cli.Tests;

/// <summary>A smooth field, sampled and fitted once for all the tests of a class.</summary>
public sealed class FittedField : IDisposable
{
    public const string Settings = "--mesh icosahedron:1 --smoothing 1e-9";

    public FittedField()
    {
        Folder.Write("data.csv", "Latitude,Longitude,height (m),flag\n0,0,500,1\n0,0,NaN,0\n" + string.Concat(
            Sites(1500, -180, 360, -90, 180)
                .Select(site => FormattableString.Invariant($"{site.Lat},{site.Lon},{At(site.Lon, site.Lat)},0\n"))));
        Report = StarfitProcess.Run(Folder,
            $"fit data.csv --where flag==0 {Settings} -o a.sfit --grid a.nc --plot a.png -I 2 --json").Report();
    }

    internal ScratchFolder Folder { get; } = new();

    internal JsonNode Report { get; }

    public static double At(double lon, double lat) =>
        10 + Math.Sin(double.DegreesToRadians(lat)) + 2 * Math.Cos(double.DegreesToRadians(lat)) * Math.Sin(
            double.DegreesToRadians(lon));

    public static (double Lon, double Lat)[] Sites(int count, double west, double width, double south, double height)
    {
        var random = new Random(11);
        return [.. Enumerable.Range(0, count)
            .Select(_ => (west + width * random.NextDouble(), south + height * random.NextDouble()))];
    }

    public void Dispose() => Folder.Dispose();
}
