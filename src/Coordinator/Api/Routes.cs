using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.OpenApi;
using static System.Net.Mime.MediaTypeNames;

namespace Starfit.Coordinator.Api;

/// <summary>
/// Adds routes to the API and to its <see cref="ApiDocument"/>. Handlers read their own parameters through
/// <see cref="Requests"/>, since the framework's binding would refuse a bad one without saying what is right.
/// </summary>
internal static class Routes
{
    /// <param name="route">The method and the path, such as "GET jobs/{id}".</param>
    public static RouteHandlerBuilder Serve(
        this IEndpointRouteBuilder routes, string route, string summary, RequestDelegate handler)
    {
        string[] words = route.Split(' ');

        // Only an endpoint that names its handler is described.
        return new RouteHandlerBuilder([routes.MapMethods(words[1], [words[0]], handler)])
            .WithMetadata(handler.Method).WithSummary(summary);
    }

    /// <summary>Answers with the JSON of what the handler returns.</summary>
    public static RouteHandlerBuilder ServeJson<T>(
        this IEndpointRouteBuilder routes, string route, string summary, Func<HttpContext, Task<T>> handler) =>
        routes.Serve(route, summary, async http => await http.JsonAsync(await handler(http))).Produces<T>();

    /// <summary>The same for a list, which takes <c>limit</c> and <c>after</c>.</summary>
    public static RouteHandlerBuilder ServePages<T>(
        this IEndpointRouteBuilder routes, string route, string summary, Func<HttpContext, Task<Page<T>>> handler) => routes
        .ServeJson(route, summary, handler)
        .Takes(
            "limit", JsonSchemaType.Integer,
            $"The most items to give, up to {Requests.LargestPage}. Default: {Requests.UsualPage}.")
        .Takes("after", JsonSchemaType.String, "The 'next' of the page before.");

    /// <summary>The handler writes the body.</summary>
    public static RouteHandlerBuilder ServeFile(
        this IEndpointRouteBuilder routes, string route, string summary, string mediaType, RequestDelegate handler) =>
        routes.Serve(route, summary, handler).Produces<Stream>(contentType: mediaType);

    public static RouteHandlerBuilder Takes(
        this RouteHandlerBuilder route, string name, JsonSchemaType type, string description,
        ParameterLocation place = ParameterLocation.Query) =>
        route.Describe(operation => (operation.Parameters ??= []).Add(new OpenApiParameter
        {
            Name = name,
            In = place,
            Description = description,
            Schema = new OpenApiSchema { Type = type },
        }));

    /// <summary>Only describes the body, where the framework's <c>Accepts</c> would refuse any other Content-Type.</summary>
    public static RouteHandlerBuilder TakesBody(this RouteHandlerBuilder route, string mediaType = Application.Json) =>
        route.Describe(operation => operation.RequestBody = new OpenApiRequestBody
        {
            Required = true,
            Content = new Dictionary<string, OpenApiMediaType> { [mediaType] = new() },
        });

    public static RouteHandlerBuilder Describe(this RouteHandlerBuilder route, Action<OpenApiOperation> change) =>
        route.AddOpenApiOperationTransformer((operation, _, _) =>
        {
            change(operation);
            return Task.CompletedTask;
        });
}
