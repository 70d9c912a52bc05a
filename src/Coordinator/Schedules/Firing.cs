using System.Globalization;
using Hangfire;
using Hangfire.Server;
using Starfit.Coordinator.Services;

namespace Starfit.Coordinator.Schedules;

/// <summary>
/// What Hangfire calls when a schedule is due. Users' databases hold the full names of this type and its method: keep both.
/// </summary>
internal sealed class Firing(CoordinatorServices services)
{
    [JobDisplayName("Ask for a run of {0}")]
    public async Task AskForRunAsync(string schedule, PerformContext context)
    {
        long firing = long.Parse(context.BackgroundJob.Id, CultureInfo.InvariantCulture);
        await services.Database.Schedules.FireAsync(schedule, firing, CancellationToken.None);
        services.RunsAsked.Pulse();
    }
}
