using System.Text.Json.Nodes;
using Starfit.Jobs.Observations;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Jobs.Splines.Fitting;

/// <summary>What a spline fit tells of itself. It holds no times, so the same job always gives the same model file.</summary>
internal sealed record FitReport(
    ObservationSet Data, SplineSettings Settings, SplineTuning? Tuning, Penalty Penalty,
    MeshSummary Mesh, int Subdomains, StarOutcome Stars, double ResidualRms)
{
    private double Tolerance => Settings.Tolerance ?? StarRounds.DefaultTolerance;

    /// <summary>The report, which is also the header of the model file.</summary>
    public JsonObject Describe() => new()
    {
        ["domain"] = "sphere",
        ["method"] = "spline",
        ["value_name"] = Data.ValueName,
        ["value_units"] = Data.Units,
        ["rows_used"] = Data.RowsUsed,
        ["rows_merged"] = Mesh.Merged,
        ["interpolate"] = Settings.Interpolate,
        ["smoothing"] = Settings.Interpolate ? null : Penalty.Smoothing,
        ["tension"] = Penalty.Tension,
        ["detrend"] = Settings.KeepMean ? "none" : "mean",
        ["mesh"] = Settings.Mesh switch
        {
            MeshKind.Auto => "auto",
            MeshKind.Data => "data",
            MeshKind.Octahedron => $"octahedron:{Settings.Refinements}",
            MeshKind.Icosahedron => $"icosahedron:{Settings.Refinements}",
            _ => "file",
        },
        ["resolution"] = Settings.Mesh == MeshKind.Auto && Tuning is not null ? double.RadiansToDegrees(Tuning.Rule.Resolution()) : null,
        ["vertices"] = Mesh.Vertices,
        ["triangles"] = Mesh.Triangles,
        ["shortest_edge"] = double.RadiansToDegrees(Mesh.ShortestEdge),
        ["longest_edge"] = double.RadiansToDegrees(Mesh.LongestEdge),
        ["subdomains"] = Subdomains,
        ["rings"] = Stars.Rings,
        ["rounds"] = Stars.Rounds,
        ["tolerance"] = Tolerance,
        ["estimated_distance"] = Stars.Distance,
        ["residual_rms"] = ResidualRms,
        ["held_out_rms"] = Tuning?.HeldOutRms * Math.Sqrt(Data.RowsUsed / Data.TotalWeight),
    };

    public JsonArray Warnings()
    {
        List<FormattableString> warnings = [];
        if (Mesh.Conflicting > 0)
            warnings.Add($"{Mesh.Conflicting:N0} rows repeat a site with another value. The spline passes through each site's mean.");
        if (Stars.Distance > Tolerance)
            warnings.Add($"The sub-domains stopped at {Stars.Distance:G2} of the data's range from the global solve, short of the tolerance {Tolerance:G2}. Use --global to get nearer.");
        return [.. warnings.Select(warning => JsonValue.Create(FormattableString.Invariant(warning)))];
    }
}
