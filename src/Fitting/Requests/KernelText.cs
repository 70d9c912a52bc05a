using System.Globalization;
using Starfit.Formats.Coefficients;
using Starfit.Numerics.Common;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Rotations;

namespace Starfit.Fitting;

/// <summary>Kernels as the user writes them: a name, a colon, and parameters such as <c>h=0.3,lambda=7</c>.</summary>
internal static class KernelText
{
    public const string Examples = "poisson:h=0.6, singularity:h=0.6, local:h=0.3,lambda=7, gaussian:sigma=2.5, surface:m=2, "
        + $"sobolev:s=2.5, vallee-poussin:halfwidth=10 or {FilePrefix}FILE";

    private const string FilePrefix = "legendre:";

    private static readonly Parameter Radius = new("h", h => h is >= 1e-6 and <= 1 - 1e-9, "between 0 and 1");
    private static readonly Parameter Edge = new("h", h => h is > -1 and < 1, "between -1 and 1");
    private static readonly Parameter Smoothness = new("lambda", l => l is >= 0 and <= 100 && l % 1 == 0, "whole, from 0 to 100");
    private static readonly Parameter Sharpness = new("sigma", sigma => sigma is >= 1e-9 and <= 1e12, "from 1e-9 to 1e12");

    private static readonly Family[] Families =
    [
        new("poisson:h=0.6", Domain.Sphere, [Radius], p => new PoissonKernel(p[0])),
        new("singularity:h=0.6", Domain.Sphere, [Radius], p => new SingularityKernel(p[0])),
        new("local:h=0.3,lambda=7", Domain.Sphere, [Edge, Smoothness], p => new LocalKernel(p[0], (int)p[1])),
        new("gaussian:sigma=2.5", Domain.Sphere, [Sharpness], p => new GaussianKernel(p[0])),
        new(
            "surface:m=2", Domain.Rotation,
            [new("m", m => m is >= SurfaceKernel.LeastOrder and <= SurfaceKernel.MostOrder && m % 1 == 0, "2, 3 or 4")],
            p => new SurfaceKernel((int)p[0])),
        new(
            "sobolev:s=2.5", Domain.Rotation,
            [new("s", s => s is > SobolevKernel.LeastOrder and <= SobolevKernel.MostOrder, "above 1.5 and up to 8")],
            p => new SobolevKernel(p[0])),
        new(
            "vallee-poussin:halfwidth=10", Domain.Rotation,
            [new("halfwidth", w => w is >= ValleePoussinKernel.LeastHalfwidth and <= ValleePoussinKernel.MostHalfwidth,
                "from 0.01 to 60 degrees")],
            p => new ValleePoussinKernel(p[0])),
    ];

    /// <summary>The file that a kernel is read from, if any.</summary>
    public static string[] Files(string? text) =>
        text?.StartsWith(FilePrefix, StringComparison.Ordinal) == true ? [text[FilePrefix.Length..]] : [];

    public static (RadialKernel Kernel, Domain Domain) Parse(string text)
    {
        if (Files(text) is [{ Length: > 0 } path])
            return (new LegendreKernel(LegendreFile.Read(path)), Domain.Sphere);

        string[] parts = text.Split(':', 2);
        Family family = Array.Find(Families, each => each.Example.StartsWith(parts[0] + ":", StringComparison.OrdinalIgnoreCase))
            ?? throw new InputException($"`kernel` {text}: expected {Examples}.");
        string[][] given =
            [.. (parts.ElementAtOrDefault(1) ?? "").Split(',').Select(pair => pair.Split('=', StringSplitOptions.TrimEntries))];
        double Value(Parameter parameter)
        {
            string[]? pair = Array.Find(given, each => each[0] == parameter.Name);
            if (given.Length != family.Parameters.Length || pair is not [_, string number])
                throw new InputException($"`kernel` {text}: expected the form {family.Example}.");
            bool isNumber = double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
            return isNumber && parameter.IsAllowed(value)
                ? value
                : throw new InputException($"`kernel` {text}: {parameter.Name} must be {parameter.Expected}.");
        }

        return (family.Make(Array.ConvertAll(family.Parameters, Value)), family.Domain);
    }

    private sealed record Parameter(string Name, Func<double, bool> IsAllowed, string Expected);

    private sealed record Family(string Example, Domain Domain, Parameter[] Parameters, Func<double[], RadialKernel> Make);
}
