using System.Text.Json.Nodes;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Fits;
using Starfit.Numerics.Splines.Schwarz;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Fitting.Methods.Splines.Fitting;

/// <summary>What a spline fit tells of itself. It holds no times, so the same job always gives the same model file.</summary>
internal sealed record FitReport(ObservationSet Data, SplineSetup Setup, SchwarzOutcome Stars, FitQuality Quality)
{
    private SplineSettings Settings => Setup.Settings;

    private SplineTuning? Tuning => Setup.Tuning;

    private MeshSummary Mesh => Setup.Mesh;

    /// <summary>The report, which is also the header of the model file.</summary>
    public JsonObject Describe() => new(FitHeader.Of(Data, "spline", Mesh.Merged, Mesh.Conflicting))
    {
        ["space"] = new SplineSpace(Settings.Space).ToString(),
        ["odd_weight"] = Settings.Space is { Nonhomogeneous: true } space ? space.OddWeight : null,
        ["interpolate"] = Settings.Interpolate,
        ["smoothing"] = Settings.Interpolate ? null : Setup.Penalty.Smoothing,
        ["tension"] = Setup.Penalty.Tension,
        ["detrend"] = Settings.KeepMean ? "none" : "mean",
        ["mesh"] = Settings.Mesh switch
        {
            MeshKind.Auto => "auto",
            MeshKind.Data => "data",
            MeshKind.Octahedron => $"octahedron:{Settings.Refinements}",
            MeshKind.Icosahedron => $"icosahedron:{Settings.Refinements}",
            _ => "file",
        },
        ["resolution"] =
            Settings.Mesh == MeshKind.Auto && Tuning is not null ? double.RadiansToDegrees(Tuning.Rule.Resolution()) : null,
        ["vertices"] = Mesh.Vertices,
        ["triangles"] = Mesh.Triangles,
        ["shortest_edge"] = double.RadiansToDegrees(Mesh.ShortestEdge),
        ["longest_edge"] = double.RadiansToDegrees(Mesh.LongestEdge),
        ["subdomains"] = Stars.Subdomains,
        ["rings"] = Stars.Rings,
        ["rounds"] = Stars.Rounds,
        ["tolerance"] = Settings.Tolerance ?? SchwarzSchedule.DefaultTolerance,
        ["estimated_distance"] = Stars.Distance,
        ["border_jump"] = Quality.Jumps.Value,
        ["border_slope_jump"] = Quality.Jumps.Slope,
        ["residual_rms"] = Math.Sqrt(Quality.Residuals.Plain / Data.RowsUsed),
        ["held_out_rms"] = Tuning?.HeldOutRms,
        ["cross_validation"] = new JsonArray([.. (Tuning?.Curve ?? []).Select(point => new JsonObject
        {
            ["smoothing"] = point.Penalty.Smoothing,
            ["tension"] = point.Penalty.Tension,
            ["held_out_rms"] = point.Rms,
        })]),
    };
}
