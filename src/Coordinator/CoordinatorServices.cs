using Starfit.Coordinator.Supervision;
using Starfit.Jobs.Planning;
using Starfit.Storage;
using Starfit.Worker.Cluster;

namespace Starfit.Coordinator;

/// <summary>What the supervisor, the plans and the API of one coordinator share.</summary>
internal sealed record CoordinatorServices(Database Database, JobCodec Codec, JobSignals Signals, NodeLog Log);
