using System.Globalization;
using Starfit.Numerics.Common;

namespace Starfit.Benchmarks;

/// <summary>The command line. <paramref name="Starfit"/> is null where the executable is to be built from this tree.</summary>
internal sealed record BenchmarkOptions(string Suite, string? Starfit = null, int Repeats = 3, string[]? Cases = null)
{
    public const string Usage = "Usage: dotnet run --project benchmarks -c Release -- "
        + "peers|altimetry|kernels|cluster|scale|reading|refit|accuracy|dissertation "
        + "[--cases sum,sphere] [--starfit PATH] [--repeats N]";

    public static BenchmarkOptions Parse(string[] arguments)
    {
        var options = new BenchmarkOptions(arguments.FirstOrDefault() ?? throw new InputException(Usage));
        foreach (string[] pair in arguments.Skip(1).Chunk(2))
        {
            options = pair switch
            {
                ["--starfit", string path] => File.Exists(path)
                    ? options with { Starfit = Path.GetFullPath(path) }
                    : throw new InputException($"--starfit {path}: no such file."),
                ["--repeats", string text] => int.TryParse(text, CultureInfo.InvariantCulture, out int repeats) && repeats > 0
                    ? options with { Repeats = repeats }
                    : throw new InputException($"--repeats {text}: expected a whole number from 1 up."),
                ["--cases", string text] => options with { Cases = text.Split(',') },
                _ => throw new InputException(Usage),
            };
        }

        return options;
    }
}
