using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Schema;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Starfit.Storage.Postgres;
using Starfit.Worker.Cluster;

namespace Starfit.Coordinator.Api;

/// <summary>
/// Describes the API in OpenAPI 3.1, from the routes and the types that are really served: every route under /api, and any
/// other that has an <see cref="Operation"/>.
/// </summary>
internal sealed class OpenApiDocument
{
    private static readonly JsonSerializerOptions Shapes =
        new(RecordJson.Options) { TypeInfoResolver = new DefaultJsonTypeInfoResolver(), NumberHandling = JsonNumberHandling.Strict };

    private readonly JsonObject _schemas = [];

    public static void Map(IEndpointRouteBuilder routes) => routes
        .MapGet("/openapi/v1.json", http => http.JsonAsync(new OpenApiDocument().Describe(routes)))
        .WithMetadata(new Operation("Describe the API", null) { Gives = Operation.Json });

    private static JsonObject Content(string mediaType, JsonNode? schema = null) =>
        new() { [mediaType] = schema is null ? new JsonObject() : new JsonObject { ["schema"] = schema } };

    private static JsonObject Describe(Parameter parameter) => new()
    {
        ["name"] = parameter.Name,
        ["in"] = parameter.In,
        ["required"] = parameter.In == "path",
        ["description"] = parameter.Description,
        ["schema"] = new JsonObject { ["type"] = parameter.Type },
    };

    private JsonObject Describe(IEndpointRouteBuilder routes)
    {
        JsonObject paths = [];
        foreach (RouteEndpoint route in routes.DataSources.SelectMany(source => source.Endpoints).OfType<RouteEndpoint>())
        {
            string path = route.RoutePattern.RawText!.TrimEnd('/');
            Operation? operation = route.Metadata.GetMetadata<Operation>();
            if (operation is null && !path.StartsWith("/api/", StringComparison.Ordinal))
                continue;
            foreach (string method in route.Metadata.GetMetadata<HttpMethodMetadata>()?.HttpMethods ?? [])
                (paths[path] ??= new JsonObject())[method.ToLowerInvariant()] = Describe(route, operation ?? new("", null));
        }

        var bearer = new JsonObject { ["type"] = "http", ["scheme"] = "bearer" };
        return new JsonObject
        {
            ["openapi"] = "3.1.0",
            ["info"] = new JsonObject { ["title"] = "Starfit", ["version"] = ClusterNode.Version },
            ["security"] = new JsonArray(new JsonObject { ["token"] = new JsonArray() }),
            ["paths"] = paths,
            ["components"] = new JsonObject
            {
                ["securitySchemes"] = new JsonObject { ["token"] = bearer },
                ["schemas"] = _schemas,
            },
        };
    }

    private JsonObject Describe(RouteEndpoint route, Operation operation)
    {
        var success = new JsonObject { ["description"] = "Done." };
        if (operation.Answer is { } answer)
            success["content"] = Content(Operation.Json, Refer(answer));
        else if (operation.Gives is { } mediaType)
            success["content"] = Content(mediaType);

        IEnumerable<Parameter> inPath =
            route.RoutePattern.Parameters.Select(part => new Parameter(part.Name, "string", "") { In = "path" });
        var described = new JsonObject
        {
            ["summary"] = operation.Summary,
            ["parameters"] = new JsonArray([.. inPath.Concat(operation.Parameters).Select(Describe)]),
            ["responses"] = new JsonObject
            {
                [operation.Status.ToString(CultureInfo.InvariantCulture)] = success,
                ["default"] = new JsonObject
                {
                    ["description"] = "Refused, with the cause.",
                    ["content"] = Content("application/problem+json", Refer(typeof(Problem))),
                },
            },
        };
        if (operation.Body is { } body)
            described["requestBody"] = new JsonObject { ["required"] = true, ["content"] = Content(body) };
        if (!operation.NeedsToken)
            described["security"] = new JsonArray();
        return described;
    }

    private JsonObject Refer(Type type)
    {
        string name = string.Concat(type.GenericTypeArguments.Select(item => item.Name)) + type.Name.Split('`')[0];
        string place = $"#/components/schemas/{name}";

        // A schema refers to its own parts as if it were the whole document.
        _schemas[name] ??= JsonNode.Parse(Shapes.GetJsonSchemaAsNode(type, new() { TreatNullObliviousAsNonNullable = true })
            .ToJsonString().Replace("\"$ref\":\"#", $"\"$ref\":\"{place}"));
        return new JsonObject { ["$ref"] = place };
    }
}
