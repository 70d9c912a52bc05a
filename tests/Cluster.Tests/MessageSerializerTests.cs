using System.Net;
using System.Runtime.Serialization;
using Akka.Actor;
using Starfit.Fitting.Jobs;
using Starfit.Storage.Jobs;
using Starfit.Worker.Cluster;

namespace Starfit.Cluster.Tests;

public sealed class MessageSerializerTests
{
    private readonly MessageSerializer _serializer = new(null);

    [Fact]
    public void Every_kind_of_message_survives_the_wire()
    {
        Guid worker = Guid.NewGuid();
        Guid job = Guid.NewGuid();
        var unit = new UnitId(job, "solve/λ 2", 17);
        IClusterMessage[] messages =
        [
            new Hello(worker, "1.2.3", Guid.NewGuid()), new Refusal("No."), new RollCall(worker), new Goodbye(worker),
            new WorkerStatus(worker, "w", 3, [unit], [job]) { Draining = true, Load = 2.5, MemoryBytes = 7, BytesRead = 9 },
            new RunUnit(worker, unit),
            new UnitEnded(worker, unit, UnitOutcome.Failed, TimeSpan.FromTicks(12345), new JobFailure(JobFailure.Input, "Bad.")),
            new StageReleased(job, "s"), new JobEnded(job),
        ];

        Assert.Equal(
            typeof(Hello).Assembly.GetTypes()
                .Where(type => type.IsClass && type.IsAssignableTo(typeof(IClusterMessage))).ToHashSet(),
            [.. messages.Select(message => message.GetType())]);
        Assert.All(messages, message => Assert.Equivalent(
            message, _serializer.FromBinary(_serializer.ToBinary(message), _serializer.Manifest(message)), strict: true));
    }

    [Theory]
    [InlineData("{}", "System.Text.StringBuilder")]
    [InlineData("{}", "UnitId")]
    [InlineData("[1", "Hello")]
    [InlineData("null", "Hello")]
    public void Nothing_else_can_be_built(string json, string manifest) =>
        Assert.Throws<SerializationException>(() => _serializer.FromBinary(System.Text.Encoding.UTF8.GetBytes(json), manifest));

    [Fact]
    public async Task A_node_sends_its_messages_with_this_serializer_and_has_none_for_other_types()
    {
        ActorSystem system = ClusterNode.Start(
            ClusterNode.WorkerRole, new IPEndPoint(IPAddress.Loopback, 0), new ClusterSecurity(null, false, null));
        try
        {
            Assert.IsType<MessageSerializer>(system.Serialization.FindSerializerFor(new JobEnded(Guid.Empty)));
            Assert.Throws<SerializationException>(() => system.Serialization.FindSerializerFor(new Version()));

            // A sender names the serializer by its number: 1 is Akka's JSON with type names, and 3 its remote actors.
            byte[] json = """{"$type":"System.Text.StringBuilder, System.Runtime"}"""u8.ToArray();
            Assert.Throws<SerializationException>(() => system.Serialization.Deserialize(json, 1, ""));
            Assert.Throws<SerializationException>(() => system.Serialization.Deserialize([], 3, ""));
        }
        finally
        {
            await ClusterNode.StopAsync(system);
        }
    }
}
