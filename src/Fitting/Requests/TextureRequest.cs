using System.Text.Json.Serialization;
using Starfit.Numerics.Common;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Texture;

namespace Starfit.Fitting;

/// <summary>How to find an orientation density: the options of <c>starfit odf</c>.</summary>
[JsonConverter(typeof(SettingsConverter<TextureRequest>))]
public sealed record TextureRequest : RunRequest
{
    /// <summary>The crystal's Laue group, such as "m-3m"; by default the file's.</summary>
    [Setting("GROUP", "The crystal's Laue group, such as m-3m. Default: the file's.")]
    public string? Symmetry { get; init; }

    /// <summary>The specimen's Laue group, such as "mmm" for a rolled sheet; by default none.</summary>
    [Setting("GROUP", "The specimen's, such as mmm for a rolled sheet. Default: none.")]
    public string? Specimen { get; init; }

    /// <summary>The unit cell, as "a,b,c,alpha,beta,gamma"; by default the file's.</summary>
    [Setting("a,b,c,ALPHA,BETA,GAMMA", "The unit cell. Default: the file's.")]
    public string? Cell { get; init; }

    /// <summary>The axis along which the crystal's X lies: "a" or "a*".</summary>
    [Setting("a|a*", "The crystal's X lies along a and Z along c*, or X along a* and Z along c. Default: a, but a* for .ctf.")]
    public string? Frame { get; init; }

    /// <summary>The phase of an orientation map, by its name or number.</summary>
    [Setting("NAME", "The phase of an orientation map, by its name or number.")]
    public string? Phase { get; init; }

    /// <summary>The half-width of the kernels that make up the density, in degrees.</summary>
    [Setting(
        "auto|DEG", "Of the kernels that make up the density. Default: auto, by cross-validation.",
        Least = 2, Most = ValleePoussinKernel.MostHalfwidth, Expected = "auto or degrees from 2 to 60")]
    public Tunable? Halfwidth { get; init; }

    /// <summary>The figure of each input that has no indices, such as "1,1,1"; or what is superposed in one.</summary>
    [Setting(
        "H,K,L", "The figure of each file that has no indices, in turn. With weights, as in 1,0,1:1.23+0,1,1:0.52, it says "
        + "what is superposed in the figure that has the first indices. Repeatable.")]
    public IReadOnlyList<string>? Hkl { get; init => field = SettingList.Copy(value); }

    /// <exception cref="InputException">The text names no pole figure.</exception>
    internal static Reflection[] Figure(string text) =>
        Reflection.Parse(text) ?? throw Setting.Refuse("hkl", text, Reflection.Syntax);
}
