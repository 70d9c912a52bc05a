using System.Text.Json.Nodes;

namespace Starfit.Fitting.Jobs;

internal static class Convergence
{
    /// <summary>For a report: how far an iteration was from its goal after each step, in the measure of its tolerance.</summary>
    public static JsonArray Of(IEnumerable<(int Step, double Error)> history) =>
    [
        .. history.Where(point => double.IsFinite(point.Error))
            .Select(point => new JsonObject { ["step"] = point.Step, ["error"] = point.Error }),
    ];
}
