using Starfit.Formats.Rows;

namespace Starfit.Benchmarks.Data;

/// <summary>Ten days of NASA's along-track sea surface heights, in metres.</summary>
internal static class Altimetry
{
    public const string Value = "ssh";
    public const string Filter = "nasa_flag==0";

    private const string Folder = "observations/nasa_ssh";

    /// <summary>Why the data cannot be used, or null if they can.</summary>
    public static string? Missing => Files().Length == 0 ? $"STARFIT_TEST_DATA does not name a folder with {Folder}/*.nc" : null;

    public static string[] Files()
    {
        if (Environment.GetEnvironmentVariable("STARFIT_TEST_DATA") is not { Length: > 0 } root)
            return [];
        string folder = Path.GetFullPath(Path.Join(root, Folder));
        return Directory.Exists(folder) ? [.. Directory.GetFiles(folder, "*.nc").Order(StringComparer.Ordinal)] : [];
    }

    /// <summary>The good rows, each with the number of its pass.</summary>
    public static List<(Sample Height, int Pass)> Read()
    {
        // Both readings keep a row only if it has a height and a pass, so they keep the same rows.
        string[] filters = [Filter, $"{Value}<1e30", "pass>=0"];
        List<Sample> Column(string path, string name) => Sample.Read(path, ReadOptions.Parse(name, null, filters, []));
        return [.. Files().SelectMany(path => Column(path, Value).Zip(Column(path, "pass").Select(pass => (int)pass.Value)))];
    }
}
