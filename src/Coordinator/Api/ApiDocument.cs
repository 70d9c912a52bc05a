using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Routing.Patterns;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi;
using Starfit.Storage.Postgres;
using Starfit.Worker.Cluster;
using static System.Net.Mime.MediaTypeNames;

namespace Starfit.Coordinator.Api;

/// <summary>The API's description in OpenAPI 3.1, and what it says of all routes alike.</summary>
internal static class ApiDocument
{
    private const string Name = "v1";
    private const string Scheme = "token";

    public static void AddTo(IServiceCollection services) => services
        .ConfigureHttpJsonOptions(json =>
        {
            json.SerializerOptions.PropertyNamingPolicy = RecordJson.Options.PropertyNamingPolicy;
            json.SerializerOptions.NumberHandling = JsonNumberHandling.Strict;
            foreach (JsonConverter converter in RecordJson.Options.Converters)
                json.SerializerOptions.Converters.Add(converter);
        })
        .AddOpenApi(Name, options =>
        {
            options.CreateSchemaReferenceId = SchemaName;
            options.AddOperationTransformer(CompleteAsync).AddDocumentTransformer(CompleteAsync);
        });

    public static void Map(IEndpointRouteBuilder routes) =>
        routes.Serve($"GET /openapi/{Name}.json", "Describe the API", SendAsync).Produces<JsonObject>();

    /// <summary>Generated clients name their types after the schemas, so a page of jobs stays a JobStatusPage.</summary>
    private static string? SchemaName(JsonTypeInfo json) => json.Type.Name == typeof(Page<>).Name
        ? $"{json.Type.GenericTypeArguments[0].Name}Page"
        : OpenApiOptions.CreateDefaultSchemaReferenceId(json);

    private static async Task SendAsync(HttpContext http)
    {
        OpenApiDocument document = await http.RequestServices.GetRequiredKeyedService<IOpenApiDocumentProvider>(Name)
            .GetOpenApiDocumentAsync(http.RequestAborted);
        http.Response.ContentType = Application.Json;
        await http.Response.WriteAsync(
            await document.SerializeAsJsonAsync(OpenApiSpecVersion.OpenApi3_1, http.RequestAborted), http.RequestAborted);
    }

    private static Task CompleteAsync(OpenApiDocument document, OpenApiDocumentTransformerContext context, CancellationToken _)
    {
        document.Info = new OpenApiInfo { Title = "Starfit", Version = ClusterNode.Version };
        document.Tags?.Clear();
        document.AddComponent(Scheme, new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" });
        document.Security = [new() { [new OpenApiSecuritySchemeReference(Scheme, document)] = [] }];
        return Task.CompletedTask;
    }

    private static async Task CompleteAsync(
        OpenApiOperation operation, OpenApiOperationTransformerContext context, CancellationToken cancellation)
    {
        operation.Tags?.Clear();
        operation.Parameters =
        [
            .. RoutePatternFactory.Parse(context.Description.RelativePath!).Parameters.Select(part => new OpenApiParameter
            {
                Name = part.Name,
                In = ParameterLocation.Path,
                Required = true,
                Schema = new OpenApiSchema { Type = JsonSchemaType.String },
            }),
        ];
        OpenApiSchema schema = await context.GetOrCreateSchemaAsync(typeof(Problem), null, cancellation);
        context.Document!.AddComponent(nameof(Problem), schema);
        var problem = new OpenApiMediaType { Schema = new OpenApiSchemaReference(nameof(Problem), context.Document) };
        operation.Responses!["default"] = new OpenApiResponse
        {
            Description = "Refused, with the cause.",
            Content = new Dictionary<string, OpenApiMediaType> { [Application.ProblemJson] = problem },
        };
    }
}
