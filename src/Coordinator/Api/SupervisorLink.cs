using Akka.Actor;
using Microsoft.AspNetCore.Http;
using Starfit.Worker.Cluster;

namespace Starfit.Coordinator.Api;

/// <summary>What the API needs of the job supervisor.</summary>
internal sealed class SupervisorLink(IActorRef proxy)
{
    private static readonly TimeSpan AnswerTime = TimeSpan.FromSeconds(10);

    /// <summary>Only saves time: the supervisor also looks at the database every second.</summary>
    public void JobsChanged() => proxy.Tell(new JobsChanged());

    public async Task<IReadOnlyList<WorkerSummary>> WorkersAsync(CancellationToken cancellation)
    {
        try
        {
            return (await proxy.Ask<WorkerList>(new ListWorkers(), AnswerTime, cancellation)).Items;
        }
        catch (AskTimeoutException)
        {
            throw new RefusalException(StatusCodes.Status503ServiceUnavailable, "The job supervisor does not answer. Try again.");
        }
    }
}
