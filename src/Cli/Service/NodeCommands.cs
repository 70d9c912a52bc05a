using System.CommandLine;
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
        return new Command("coordinator", Help) { database, listen, cluster }.Does((given, stop) => UntilStoppedAsync(
            CoordinatorNode.RunAsync(
                new CoordinatorOptions(
                    Connection(given, database),
                    given.GetRequiredValue(listen),
                    given.GetRequiredValue(cluster),
                    ServiceCommands.Setting("STARFIT_TOKEN")),
                given.InvocationConfiguration.Error,
                stop),
            stop));
    }

    public static Command Worker()
    {
        Option<string> database = DatabaseOption();
        Option<string> join = AddressOption("--join", "The coordinator's --cluster address.");
        var threads =
            new Option<int?>("--threads") { Description = "Units to compute at once. Default: all cores.", HelpName = "N" };
        var memory = new Option<string>("--memory")
        {
            Description = "Bound on the working memory, such as 4G. Default: half of the machine's.",
            HelpName = "SIZE",
        };
        const string Help = """
            Compute units for a coordinator.
            Example: starfit worker --db postgres://starfit@127.0.0.1/starfit --join 127.0.0.1:4053 --threads 4
            """;
        return new Command("worker", Help) { database, join, threads, memory }.Does((given, stop) => UntilStoppedAsync(
            WorkerNode.RunAsync(
                new WorkerOptions(
                    Connection(given, database),
                    given.GetRequiredValue(join),
                    Threads(given.GetValue(threads)),
                    given.GetValue(memory) is { } size ? new MemoryBudget(Bytes(size)) : MemoryBudget.Default),
                given.InvocationConfiguration.Error,
                stop),
            stop));
    }

    private static int Threads(int? given) => given is < 1 or > 4096
        ? throw new InputException("--threads must be from 1 to 4096.")
        : given ?? Environment.ProcessorCount;

    private static long Bytes(string size) =>
        size.Length > 1 && "KMGT".IndexOf(char.ToUpperInvariant(size[^1])) is >= 0 and int unit
        && double.TryParse(size[..^1], System.Globalization.CultureInfo.InvariantCulture, out double number) && number > 0
            ? (long)(number * (1024L << (10 * unit)))
            : throw new InputException($"--memory '{size}' is not a size. Give one such as 512M or 4G.");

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
