using System.Collections.Frozen;
using System.Runtime.Serialization;
using System.Text.Json;
using Akka.Actor;
using Akka.Serialization;

namespace Starfit.Worker.Cluster;

/// <summary>
/// Cluster messages as JSON under a manifest from a fixed list, so that bytes from the wire can build nothing else.
/// </summary>
internal sealed class MessageSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    private static readonly FrozenDictionary<string, Type> Types = new[]
    {
        typeof(Hello), typeof(Refusal), typeof(RollCall), typeof(WorkerStatus), typeof(Goodbye),
        typeof(RunUnit), typeof(UnitEnded), typeof(StageReleased), typeof(JobEnded),
    }.ToFrozenDictionary(type => type.Name);

    /// <summary>Any number that Akka's own serializers do not use.</summary>
    public override int Identifier => 7301;

    public override string Manifest(object o) => o.GetType().Name;

    public override byte[] ToBinary(object obj) => JsonSerializer.SerializeToUtf8Bytes(obj, TypeOf(Manifest(obj)));

    public override object FromBinary(byte[] bytes, string manifest)
    {
        try
        {
            return JsonSerializer.Deserialize(bytes, TypeOf(manifest)) ?? throw new JsonException();
        }
        catch (JsonException error)
        {
            // Akka drops the one message on this exception, and the whole connection on any other.
            throw new SerializationException($"A {manifest} message is malformed.", error);
        }
    }

    private static Type TypeOf(string manifest) =>
        Types.GetValueOrDefault(manifest) ?? throw new SerializationException($"'{manifest}' is not a cluster message.");
}
