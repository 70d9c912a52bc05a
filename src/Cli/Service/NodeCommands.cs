using System.CommandLine;
using Starfit.Cli.Options;
using Starfit.Coordinator;
using Starfit.Jobs.Running;
using Starfit.Numerics;
using Starfit.Worker;

namespace Starfit.Cli.Service;

/// <summary><c>starfit coordinator</c> and <c>starfit worker</c>.</summary>
internal static class NodeCommands
{
    private const string ClusterAddress = "127.0.0.1:4053";

    public static Command Coordinator()
    {
        Option<string> database = DatabaseOption();
        var listen = new Option<string>("--listen")
        {
            Description = "Where to serve the HTTP API. Beyond loopback it needs STARFIT_TOKEN.",
            HelpName = "URL",
            DefaultValueFactory = _ => "http://127.0.0.1:8080",
        };
        Option<string> cluster = AddressOption("--cluster", "Where workers join. Loopback only.");
        const string Help = """
            Accept jobs over HTTP and hand their units to workers.
            Example: starfit coordinator --db postgres://starfit@127.0.0.1/starfit
            """;
        return new Command("coordinator", Help) { database, listen, cluster }.Does((given, stop) =>
        {
            string? token = ServiceCommands.Setting("STARFIT_TOKEN");
            var options = new CoordinatorOptions(
                Connection(given, database), given.GetRequiredValue(listen), given.GetRequiredValue(cluster), token);
            return UntilStoppedAsync(CoordinatorNode.RunAsync(options, Console.Error, stop), stop);
        });
    }

    public static Command Worker()
    {
        Option<string> database = DatabaseOption();
        Option<string> join = AddressOption("--join", "The coordinator's --cluster address.");
        var limits = new RunOptions();
        const string Help = """
            Compute units for a coordinator.
            Example: starfit worker --db postgres://starfit@127.0.0.1/starfit --join 127.0.0.1:4053 --threads 4
            """;
        var command = new Command("worker", Help) { database, join };
        command.AddAll(limits.All.Where(option => option.Name is "--threads" or "--memory"));
        return command.Does((given, stop) =>
        {
            RunSettings allowed = limits.Read(given);
            var memory = new MemoryBudget(allowed.MemoryBytes);
            var options = new WorkerOptions(Connection(given, database), given.GetRequiredValue(join), allowed.Threads, memory);
            return UntilStoppedAsync(WorkerNode.RunAsync(options, Console.Error, stop), stop);
        });
    }

    /// <summary>A node that is told to stop while it starts has done as asked.</summary>
    private static async Task UntilStoppedAsync(Task node, CancellationToken stop)
    {
        try
        {
            await node;
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
        }
    }

    private static Option<string> DatabaseOption() => new("--db")
    {
        Description = "PostgreSQL, as a postgres:// URL or an Npgsql string. Default: STARFIT_DB.",
        HelpName = "CONNECTION",
    };

    private static Option<string> AddressOption(string name, string description) =>
        new(name) { Description = description, HelpName = "HOST:PORT", DefaultValueFactory = _ => ClusterAddress };

    private static string Connection(ParseResult given, Option<string> database) =>
        given.GetValue(database) ?? ServiceCommands.Setting("STARFIT_DB")
        ?? throw new InputException("No database is named. Give --db postgres://USER@HOST/DATABASE, or set STARFIT_DB.");
}
