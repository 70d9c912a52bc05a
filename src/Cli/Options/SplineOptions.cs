using System.CommandLine;
using System.Globalization;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Common;
using Starfit.Numerics.Splines;

namespace Starfit.Cli.Options;

/// <summary>The options of <c>fit</c> that become <see cref="SplineSettings"/>.</summary>
internal sealed class SplineOptions(MethodOptions shared)
{
    /// <summary>An icosahedron refined this often has ten million vertices.</summary>
    private const int MaxRefinements = 10;

    private readonly TextOption _tension = new(
        "--tension", "auto|NUMBER", "Spline: the weight of the slope penalty. Default: auto where smoothing is auto, else 0.");

    private readonly TextOption _mesh = new(
        "--mesh", "MESH",
        "Spline: auto (follows the data's density), data, octahedron:K, icosahedron:K (K refinements), or a file of points.");

    private readonly TextOption _resolution = new("--resolution", "DEG", "Spline: the shortest edge that --mesh auto may use.");
    private readonly TextOption _smoothness = new(
        "--smoothness", "R",
        $"Spline, with --degree: the continuous derivatives, 0 to {FullSpace.MaxSmoothness}. Default: 1, or 0 for degree 1.");

    private readonly Option<bool> _nonhomogeneous =
        new("--nonhomogeneous") { Description = "Spline, with --degree: add the splines of one degree less." };
    private readonly TextOption _oddWeight = new(
        "--odd-weight", "W", "Spline, with --nonhomogeneous: the odd part's share of the energy. Default: 0.5.");

    private readonly Option<bool> _global = new("--global") { Description = "Spline: one solve, with no sub-domains." };
    private readonly TextOption _unitSize = new("--unit-size", "N", "Spline: the most vertices that one sub-domain owns.");
    private readonly TextOption _rings = new(
        "--rings", "auto|K", "Spline: the rings of triangles by which sub-domains overlap. Default: auto.");

    public Option[] All =>
        [_tension, _mesh, _resolution, _smoothness, _nonhomogeneous, _oddWeight, _global, _unitSize, _rings];

    /// <summary>The file whose points make the mesh, if <c>--mesh</c> names one.</summary>
    public string? MeshFile(ParseResult parsed) => ReadMesh(parsed).Kind == MeshKind.Points ? parsed.GetValue(_mesh) : null;

    /// <summary>Whether the mesh can only be a file. The disk is not looked at.</summary>
    public bool NamesFile(ParseResult parsed) => parsed.GetValue(_mesh) is { } text && text is not ("auto" or "data")
        && !(text.Split(':') is ["octahedron" or "icosahedron", string count] && count.All(char.IsAsciiDigit))
        && IDatasetSource.NameIn(text) is null;

    public SplineSettings Read(ParseResult parsed, Action<string> warn)
    {
        bool interpolate = shared.Interpolate(parsed);
        if (interpolate && parsed.GetValue(_tension) == "auto")
        {
            throw new InputException(
                "--tension auto is chosen by cross-validation, which --interpolate does not do. Give a number.");
        }

        double? smoothing = shared.Smoothing(parsed);
        double? tension = _tension.Number(parsed, number => number >= 0, "auto or a number from 0 up");
        (MeshKind mesh, int refinements) = ReadMesh(parsed);
        var settings = new SplineSettings
        {
            Interpolate = interpolate,
            Smoothing = smoothing,
            Tension = parsed.Has(_tension) || (smoothing is null && !interpolate) ? tension : 0,
            Mesh = mesh,
            Refinements = refinements,
            Resolution = _resolution.Number(parsed, number => number is > 0 and <= 180, "degrees above 0 and up to 180"),
            Space = ReadSpace(parsed),
            KeepMean = shared.KeepMean(parsed),
            Global = parsed.GetValue(_global),
            UnitSize = _unitSize.Integer(parsed, 1, 1_000_000_000),
            Rings = _rings.Integer(parsed, 1, 1000, orAuto: true),
            Tolerance = shared.Tolerance(parsed),
        };

        if (settings.Resolution is not null && (interpolate || mesh != MeshKind.Auto))
            warn($"--resolution has no effect with {(interpolate ? "--interpolate" : $"--mesh {parsed.GetValue(_mesh)}")}.");
        TextOption[] forStars = [_unitSize, _rings, shared.ToleranceOption];
        foreach (TextOption option in forStars.Where(option => settings.Global && parsed.Has(option)))
            warn($"{option.Name} has no effect with --global.");
        return settings;
    }

    private FullSpace? ReadSpace(ParseResult parsed)
    {
        int? smoothness = _smoothness.Integer(parsed, 0, FullSpace.MaxSmoothness);
        double? oddWeight = _oddWeight.Number(parsed, number => number is > 0 and < 1, "a share above 0 and below 1");
        bool nonhomogeneous = parsed.GetValue(_nonhomogeneous);
        if (oddWeight is not null && !nonhomogeneous)
            throw new InputException("--odd-weight weighs the two parts of a non-homogeneous spline. Add --nonhomogeneous.");
        if (shared.Degree.Integer(parsed, 1, FullSpace.MaxDegree) is not { } degree)
        {
            string option = nonhomogeneous ? _nonhomogeneous.Name : _smoothness.Name;
            return smoothness is null && !nonhomogeneous
                ? null
                : throw new InputException($"{option} describes a full spline space, which needs a degree. Add --degree D.");
        }

        var space = new FullSpace(degree, smoothness ?? (degree == 1 ? 0 : 1), nonhomogeneous);
        return space with { OddWeight = oddWeight ?? space.OddWeight };
    }

    private (MeshKind Kind, int Refinements) ReadMesh(ParseResult parsed)
    {
        string text = parsed.GetValue(_mesh) ?? "auto";
        string[] parts = text.Split(':', 2);
        if (parts[0] is "octahedron" or "icosahedron")
        {
            return parts.Length == 2
                && int.TryParse(parts[1], NumberStyles.None, CultureInfo.InvariantCulture, out int refinements)
                && refinements <= MaxRefinements
                ? (parts[0] == "octahedron" ? MeshKind.Octahedron : MeshKind.Icosahedron, refinements)
                : throw _mesh.Refuse(parsed, $"{parts[0]}:K, with K from 0 to {MaxRefinements}");
        }

        return text switch
        {
            "auto" => (MeshKind.Auto, 0),
            "data" => (MeshKind.Data, 0),
            _ when IDatasetSource.NameIn(text) is not null || File.Exists(text) => (MeshKind.Points, 0),
            _ => throw _mesh.Refuse(parsed, "auto, data, octahedron:K, icosahedron:K, or a file that exists"),
        };
    }
}
