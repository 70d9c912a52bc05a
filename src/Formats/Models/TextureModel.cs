using System.Text;
using System.Text.Json.Nodes;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Texture;

namespace Starfit.Formats.Models;

/// <summary>An <see cref="OrientationDensity"/> in a <see cref="ModelFile"/>. docs/model-file.md lists its sections.</summary>
internal static class TextureModel
{
    private const string Kind = "texture";

    public static bool Holds(ModelFile file) => file.Header["kind"]?.ToString() == Kind;

    /// <param name="density">The density.</param>
    /// <param name="description">What the header says of it, for people; reading depends on none of it.</param>
    public static byte[] Write(OrientationDensity density, JsonObject description)
    {
        var header = (JsonObject)description.DeepClone();
        header.Insert(0, "kind", Kind);
        (string crystal, string specimen, UnitCell? cell, CrystalFrame frame) = density.Symmetry;
        double[] lattice = cell is null ? [] : [cell.A, cell.B, cell.C, cell.Alpha, cell.Beta, cell.Gamma];
        return ModelFile.Write(
            header,
            Encoding.UTF8.GetBytes($"{crystal} {specimen}"),
            (double[])[density.Degree, frame == CrystalFrame.XAlongA ? 0 : 1, .. lattice],
            density.Coefficients);
    }

    /// <exception cref="InputException">The sections do not make a density.</exception>
    public static OrientationDensity Read(ModelFile file)
    {
        if (file.Sections.Count >= 3
            && Encoding.UTF8.GetString(file.Sections[0].Span).Split(' ') is [string crystal, string specimen]
            && LaueGroup.Find(crystal) is not null && LaueGroup.Find(specimen) is not null
            && file.Section<double>(1) is [>= 0 and <= Wigner.MaxDegree and var degree, (0 or 1) and var frame, .. var lattice]
            && file.Sections[2].Length == sizeof(double) * Wigner.Count((int)degree))
        {
            UnitCell? cell =
                lattice is [var a, var b, var c, var alpha, var beta, var gamma] ? new(a, b, c, alpha, beta, gamma) : null;
            var symmetry =
                new TextureSymmetry(crystal, specimen, cell, frame == 0 ? CrystalFrame.XAlongA : CrystalFrame.XAlongAStar);
            return new OrientationDensity(symmetry, (int)degree, file.Section<double>(2));
        }

        throw ModelFile.Damaged(file.Name, "its sections do not make a texture");
    }
}
