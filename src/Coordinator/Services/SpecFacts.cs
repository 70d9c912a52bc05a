using System.Text.Json.Nodes;

namespace Starfit.Coordinator.Services;

internal static class SpecFacts
{
    /// <summary>
    /// The first <see cref="ObservationSet"/> in a spec of any kind, as JSON; null where it has none.
    /// </summary>
    public static JsonNode? Data(string? spec) => spec is null ? null : Find(JsonNode.Parse(spec));

    private static JsonObject? Find(JsonNode? node) =>
        node is not JsonObject members ? null
        : members.ContainsKey("rows_dropped") ? members
        : members.Select(member => Find(member.Value)).FirstOrDefault(found => found is not null);
}
