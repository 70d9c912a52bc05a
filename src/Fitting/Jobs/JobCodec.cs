using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Starfit.Engine.Planning;
using Starfit.Engine.Running;
using Starfit.Formats.Models;
using Starfit.Numerics.Common;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Jobs;

/// <summary>
/// Specs and units as JSON. The property <c>$type</c> holds the simple name of a concrete subclass among the given types;
/// no other type can be built from text.
/// </summary>
internal sealed class JobCodec
{
    private const string KindProperty = "$type";

    private readonly Type[] _concreteTypes;
    private readonly JsonSerializerOptions _options;

    public JobCodec(IEnumerable<Type> types)
    {
        _concreteTypes = [.. types.Where(type => type is { IsClass: true, IsAbstract: false, ContainsGenericParameters: false })];
        _options = new JsonSerializerOptions
        {
            PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
            IncludeFields = true,
            AllowOutOfOrderMetadataProperties = true,
            RespectNullableAnnotations = true,
            RespectRequiredConstructorParameters = true,
            UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
            NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
            TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { DropComputedProperties, ListSubclasses } },
            Converters =
            {
                new ExactDoubleConverter(),
                new BlockIdConverter(),
                new BlockRefConverter(),
                new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower, allowIntegerValues: false),
            },
        };
    }

    /// <summary>The job kinds of the product, and the bases and kernels that they may name.</summary>
    public static IReadOnlyList<Type> ProductTypes { get; } =
    [
        .. typeof(JobSpec).Assembly.GetTypes(),
        .. MethodCatalog.Assemblies.SelectMany(assembly => assembly.GetTypes()),
        .. typeof(Kernel).Assembly.GetTypes().Where(
            type => type.IsSubclassOf(typeof(Kernel)) || type.IsSubclassOf(typeof(HarmonicBasis))),
    ];

    public static JobCodec Default { get; } = new(ProductTypes);

    /// <summary>How a job of this build is recognised when it is run again.</summary>
    public static CheckpointRule CheckpointsIn(string folder) => new(
        folder, TimeSpan.FromSeconds(10), job => Default.Write(job),
        [.. MethodCatalog.Assemblies, typeof(JobSpec).Assembly, typeof(ModelFile).Assembly, typeof(Kernel).Assembly]);

    public string Write(JobSpec job) => JsonSerializer.Serialize(job, _options);

    public string Write(WorkUnit unit) => JsonSerializer.Serialize(unit, _options);

    /// <exception cref="InputException">The text is not a job of a known kind.</exception>
    public JobSpec ReadJob(string json) => Read<JobSpec>(json, "job");

    /// <exception cref="InputException">The text is not a unit of a known kind.</exception>
    public WorkUnit ReadUnit(string json) => Read<WorkUnit>(json, "unit");

    /// <summary>Any part of a job, such as a kernel.</summary>
    public string WritePart<T>(T part) => JsonSerializer.Serialize(part, _options);

    /// <exception cref="InputException">The text is no <typeparamref name="T"/>, which the message calls a noun.</exception>
    public T Read<T>(string json, string noun)
    {
        try
        {
            return JsonSerializer.Deserialize<T>(json, _options) ?? throw new JsonException("It is null.");
        }
        catch (Exception error) when (error is JsonException or NotSupportedException or ArgumentException)
        {
            throw new InputException($"The {noun} cannot be read: {error.Message} Use one version of starfit throughout.", error);
        }
    }

    private static void DropComputedProperties(JsonTypeInfo info)
    {
        if (info.Kind != JsonTypeInfoKind.Object)
            return;
        foreach (JsonPropertyInfo property in info.Properties.Where(p => p.Set is null && p.AssociatedParameter is null).ToList())
            info.Properties.Remove(property);
    }

    private void ListSubclasses(JsonTypeInfo info)
    {
        if (info.Kind != JsonTypeInfoKind.Object || !info.Type.IsAbstract)
            return;
        var subclasses = new JsonPolymorphismOptions { TypeDiscriminatorPropertyName = KindProperty };
        foreach (Type type in _concreteTypes.Where(type => type.IsSubclassOf(info.Type)))
            subclasses.DerivedTypes.Add(new JsonDerivedType(type, type.Name));
        if (subclasses.DerivedTypes.Count > 0)
            info.PolymorphismOptions = subclasses;
    }
}
