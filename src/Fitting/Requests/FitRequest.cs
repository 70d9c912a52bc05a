using System.Text.Json.Serialization;
using Starfit.Numerics.Splines;

namespace Starfit.Fitting;

/// <summary>
/// How to fit: the options of <c>starfit fit</c>. What is left null takes its default, which is mostly chosen from the data.
/// A setting that the method does not take is refused. As JSON, it is what the HTTP API takes and what a schedule stores.
/// </summary>
[JsonConverter(typeof(SettingsConverter<FitRequest>))]
public sealed record FitRequest : RunRequest
{
    /// <summary>"spline", "harmonic" or "kernel"; null goes by the domain and the other settings.</summary>
    [Setting(
        "METHOD", "How to fit. Default: spline on the sphere, kernel on rotations, harmonic on the bisphere. "
        + "`kernel` implies kernel, and off the sphere `degree` implies harmonic.")]
    public string? Method { get; init; }

    /// <summary>The weight of the penalty; 0 is plain least squares.</summary>
    [Setting(
        "auto|NUMBER", "The weight of the penalty; 0 is plain least squares. Default: auto, by cross-validation.",
        Least = 0, Expected = "auto or a number from 0 up")]
    public Tunable? Smoothing { get; init; }

    /// <summary>Pass through the data with minimal energy or norm.</summary>
    [Setting("", "Pass through the data with minimal energy or norm.")]
    public bool Interpolate { get; init; }

    /// <summary>The highest harmonic degree, or that of a full spline space in place of the quintic element.</summary>
    [Setting(
        "D", "Spline: fit in the full space of this degree, 1 to 12, in place of the quintic element. "
        + "Harmonic: the highest degree; N1,N2 on the bisphere.",
        Least = 0, Most = int.MaxValue, Expected = "a whole number from 0 up, or one for each sphere, such as 16,8")]
    public Degrees? Degree { get; init; }

    /// <summary>What is taken out of the values first; by default their mean.</summary>
    [Setting("mean|none", "Take the mean out first and put it back after. Default: mean.")]
    public Detrend? Detrend { get; init; }

    /// <summary>How exactly the fit is solved for, as a share.</summary>
    [Setting(
        "SHARE", "Spline: the allowed distance from the global solve, as a share of the data's range; default 1e-6. "
        + "Harmonic and kernel: the residual at which the iteration stops.",
        Above = 0, Below = 1, Expected = "a share above 0 and below 1, such as 1e-6")]
    public double? Tolerance { get; init; }

    /// <summary>Spline: the weight of the slope penalty. Left null, it is chosen where the smoothing is, and else 0.</summary>
    [Setting(
        "auto|NUMBER", "Spline: the weight of the slope penalty. Default: auto where smoothing is auto, else 0.",
        Least = 0, Expected = "auto or a number from 0 up")]
    public Tunable? Tension { get; init; }

    /// <summary>Spline: "auto", "data", "octahedron:K", "icosahedron:K", or the path of a file of points.</summary>
    [Setting(
        "MESH",
        "Spline: auto (follows the data's density), data, octahedron:K, icosahedron:K (K refinements), or a file of points.")]
    public string? Mesh { get; init; }

    /// <summary>Spline: the shortest edge of the automatic mesh, in degrees.</summary>
    [Setting(
        "DEG", "Spline: the shortest edge that `mesh` auto may use.",
        Above = 0, Most = 180, Expected = "degrees above 0 and up to 180")]
    public double? Resolution { get; init; }

    /// <summary>Spline, with a degree: the number of continuous derivatives.</summary>
    [Setting(
        "R", "Spline, with `degree`: the continuous derivatives, 0 to 2. Default: 1, or 0 for degree 1.",
        Least = 0, Most = FullSpace.MaxSmoothness)]
    public int? Smoothness { get; init; }

    /// <summary>Spline, with a degree: add the splines of one degree less.</summary>
    [Setting("", "Spline, with `degree`: add the splines of one degree less.")]
    public bool Nonhomogeneous { get; init; }

    /// <summary>Non-homogeneous spline: the odd part's share of the energy; by default 0.5.</summary>
    [Setting(
        "W", "Spline, with `nonhomogeneous`: the odd part's share of the energy. Default: 0.5.",
        Above = 0, Below = 1, Expected = "a share above 0 and below 1")]
    public double? OddWeight { get; init; }

    /// <summary>Spline: one solve, with no sub-domains.</summary>
    [Setting("", "Spline: one solve, with no sub-domains.")]
    public bool Global { get; init; }

    /// <summary>Spline: the most vertices that one sub-domain owns.</summary>
    [Setting("N", "Spline: the most vertices that one sub-domain owns.", Least = 1, Most = 1_000_000_000)]
    public int? UnitSize { get; init; }

    /// <summary>Spline: the rings of triangles by which sub-domains overlap.</summary>
    [Setting(
        "auto|K", "Spline: the rings of triangles by which sub-domains overlap. Default: auto.",
        Least = 1, Most = 1000, IsWhole = true)]
    public Tunable? Rings { get; init; }

    /// <summary>Harmonic: weigh each site by its share of the domain.</summary>
    [Setting("", "Harmonic: weigh each site by its share of the domain.")]
    public bool AreaWeights { get; init; }

    /// <summary>Harmonic: the power of l(l+1) in the penalty; by default 2.</summary>
    [Setting(
        "P", "Harmonic: the penalty, or the norm, weighs degree l by (l(l+1))^P. Default: 2.",
        Least = 0, Most = 6, Expected = "a number from 0 to 6")]
    public double? PenaltyOrder { get; init; }

    /// <summary>The kernel and its parameters, such as "poisson:h=0.6" or "surface:m=2".</summary>
    [Setting("KERNEL", $"Kernel: one of {KernelText.Examples}.")]
    public string? Kernel { get; init; }

    /// <summary>Kernel: plain least squares with kernels at only so many of the sites.</summary>
    [Setting(
        "N", "Kernel: plain least squares with kernels at N well-spread sites, in place of one at each.",
        Least = 1, Most = 8000, Alias = "centers")]
    public int? Centres { get; init; }

    /// <summary>Harmonic and kernel: the most iterations of one solve.</summary>
    [Setting("N", "Harmonic and kernel: the most iterations of one solve. Default: 3000.", Least = 1, Most = 1_000_000)]
    public int? Iterations { get; init; }

    /// <summary>Spline: leave out outliers, and weigh large residuals down.</summary>
    [Setting("", "Spline: leave out outliers, and weigh large residuals down. It takes several fits.")]
    public bool Robust { get; init; }

    /// <summary>Robust spline: the path of a .csv file to list the outliers in.</summary>
    [Setting("FILE.csv", "With `robust`: list the rows that were left out.")]
    public string? Outliers { get; init; }

    /// <summary>Spline: the path of a .csv file to list every row in, with its fitted value and residual.</summary>
    [Setting("FILE.csv", "Spline: list every row with its fitted value and residual.")]
    public string? Residuals { get; init; }

    /// <summary>The file or data set whose points make the mesh. The disk is not looked at.</summary>
    internal string? MeshInput =>
        Mesh?.Split(':') is null or ["auto" or "data"] or ["octahedron" or "icosahedron", ..] ? null : Mesh;

    /// <summary>What the fit reads besides its observations.</summary>
    internal IEnumerable<string> Inputs() => KernelText.Files(Kernel).Append(MeshInput).OfType<string>();

    /// <summary>The tables that are asked for. The key of each one's setting also names the job's output.</summary>
    internal IEnumerable<(string Key, string Path)> Tables()
    {
        if (Residuals is not null)
            yield return ("residuals", Residuals);
        if (Outliers is not null)
            yield return ("outliers", Outliers);
    }
}
