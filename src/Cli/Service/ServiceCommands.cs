using System.CommandLine;

namespace Starfit.Cli.Service;

/// <summary>The commands that run and use a cluster. Building them loads none of the cluster's assemblies.</summary>
internal static class ServiceCommands
{
    public static IEnumerable<Command> All() =>
    [
        NodeCommands.Coordinator(), NodeCommands.Worker(), NodeCommands.Certificates(), JobCommands.Create(),
        new DatasetCommands().Create(), new ScheduleCommands().Create(), new ModelCommands().Create(),
    ];
}
