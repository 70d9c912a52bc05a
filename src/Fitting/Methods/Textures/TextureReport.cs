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
    private static readonly Part<ModelFile> Model = new(0);
    private static readonly Part<JsonObject> Report = new(1);

    /// <summary>
    /// The parts of the last unit: the model file, whose header is the report, and the report with its warnings.
    /// </summary>
    public static UnitOutput Finish(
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
        byte[] text = Encoding.UTF8.GetBytes(report.ToJsonString());
        return new UnitOutput { { Model, new Block<ModelFile>(model) }, { Report, new Block<JsonObject>(text) } };
    }

    /// <summary>Runs a unit that ends with <see cref="Finish"/>, and gives the job's result.</summary>
    public static async Task<JobResult> RunAsync(IPlanContext context, string title, WorkUnit last)
    {
        UnitRef unit = await context.RunUnitAsync("model", title, last);
        JsonObject report = JsonNode.Parse(context.Read(unit.Get(Report)))!.AsObject();
        return new JobResult(report, new Dictionary<string, IReadOnlyList<BlockId>> { ["model"] = [unit.Get(Model)] });
    }
}
