using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Configuration;
using Akka.Serialization;

namespace Starfit.Worker.Cluster;

/// <summary>
/// Stands in for Akka's serializers of any object and of remote actors. Both build the types that a message names, and a
/// receiver uses whichever serializer the sender asks for.
/// </summary>
internal sealed class RefusingSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    /// <summary>Akka calls this one where it has settings for the serializer that is replaced.</summary>
    public RefusingSerializer(ExtendedActorSystem system, Config _)
        : this(system)
    {
    }

    /// <summary>Any number that Akka's own serializers do not use.</summary>
    public override int Identifier => 7302;

    public override string Manifest(object o) => "";

    public override byte[] ToBinary(object obj) => throw new SerializationException($"A {obj.GetType().Name} cannot be sent.");

    public override object FromBinary(byte[] bytes, string manifest) => throw new SerializationException("Nothing is read.");
}
