using System.Text;
using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Formats.Models;
using Starfit.Numerics.Texture;

namespace Starfit.Fitting.Methods.Textures;

/// <summary>The last step of every job that makes an orientation density.</summary>
internal static class TextureReport
{
    /// <summary>
    /// The parts of the last unit: the model file, whose header is the report, and the report with its warnings.
    /// </summary>
    public static byte[][] Finish(
        OrientationDensity density, double halfwidth, JsonObject particulars, IEnumerable<string> warnings)
    {
        TextureSymmetry symmetry = density.Symmetry;
        var report = new JsonObject
        {
            ["domain"] = "rotation",
            ["symmetry"] = symmetry.Crystal,
            ["specimen"] = symmetry.Specimen,
            ["cell"] = symmetry.Cell?.ToString(),
            ["crystal_frame"] = symmetry.Frame == CrystalFrame.XAlongA ? "X||a, Z||c*" : "X||a*, Z||c",
            ["halfwidth"] = halfwidth,
            ["degree"] = density.Degree,
            ["texture_index"] = density.TextureIndex(),
            ["peaks"] = new JsonArray([.. Peaks.Find(density, halfwidth).Select(peak => new JsonObject
            {
                ["phi1"] = peak.Phi1,
                ["Phi"] = peak.Tilt,
                ["phi2"] = peak.Phi2,
                ["density"] = peak.Density,
            })]),
        };
        foreach ((string key, JsonNode? value) in particulars)
            report[key] = value?.DeepClone();

        byte[] model = TextureModel.Write(density, report);
        report["warnings"] = new JsonArray([.. warnings.Select(warning => JsonValue.Create(warning))]);
        return [model, Encoding.UTF8.GetBytes(report.ToJsonString())];
    }

    public static JobResult Result(IPlanContext context, BlockId last) => new(
        JsonNode.Parse(context.Read(last with { Part = 1 }))!.AsObject(),
        new Dictionary<string, IReadOnlyList<BlockId>> { ["model"] = [last] });
}
