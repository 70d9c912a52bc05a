using Starfit.Coordinator.Supervision;
using Starfit.Jobs.Planning;
using Starfit.Storage;
using Starfit.Worker.Cluster;

namespace Starfit.Coordinator;

/// <summary>What the supervisor, the plans and the API of one coordinator share.</summary>
internal sealed record CoordinatorServices(Database Database, JobCodec Codec, Limits Limits, NodeLog Log)
{
    public JobSignals Signals { get; } = new();

    public WorkerRoster Workers { get; } = new(Database.Leader);

    public Counters Counters { get; } = new();
}
