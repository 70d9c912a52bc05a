using System.Text.Json.Nodes;
using Starfit.Fitting.Inputs;

namespace Starfit.Fitting.Jobs;

/// <summary>The keys with which the report of a fit to observations starts, whatever its method.</summary>
internal static class FitHeader
{
    /// <param name="data">The rows.</param>
    /// <param name="method">The method's name.</param>
    /// <param name="merged">The rows whose site an earlier row has.</param>
    /// <param name="conflicting">Those of them that have another value.</param>
    public static OrderedDictionary<string, JsonNode?> Of(ObservationSet data, string method, long merged, long conflicting)
    {
        var reasons = new JsonObject();
        if (conflicting > 0)
            reasons["conflicting"] = conflicting;
        if (merged > conflicting)
            reasons["repeated"] = merged - conflicting;
        return new()
        {
            ["domain"] = data.Domain.ToString().ToLowerInvariant(),
            ["method"] = method,
            ["value_name"] = data.ValueName,
            ["value_units"] = data.Units,
            ["inputs"] = data.Inputs,
            ["where"] = data.Where,
            ["rows_used"] = data.RowsUsed,
            ["rows_merged"] = reasons,
        };
    }
}
