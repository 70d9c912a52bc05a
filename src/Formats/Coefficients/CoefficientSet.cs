using Starfit.Numerics.Harmonics;

namespace Starfit.Formats.Coefficients;

/// <summary>What makes coefficients a potential, GM/r·Σ (R/r)^l·C·Y: GM in m³/s², and R in metres.</summary>
internal sealed record Body(double Gm, double Radius);

/// <summary>What a coefficient file holds.</summary>
/// <param name="Coefficients">In the order and the scale of <see cref="SphericalHarmonics"/>.</param>
/// <param name="Body">Null for a plain series.</param>
/// <param name="Name">The model's name, if the file gives one.</param>
internal sealed record CoefficientSet(double[] Coefficients, Body? Body = null, string? Name = null)
{
    public int Degree => SphereSeries.DegreeOf(Coefficients);

    public string? TideSystem { get; init; }

    /// <summary>The file has terms that change with time.</summary>
    public bool VariesInTime { get; init; }
}
