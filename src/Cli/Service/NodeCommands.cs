using System.CommandLine;
using Starfit.Cli.Client;
using Starfit.Cli.Options;
using Starfit.Coordinator;
using Starfit.Fitting;
using Starfit.Numerics.Common;
using Starfit.Worker;
using Starfit.Worker.Cluster;
using Starfit.Worker.Units;

namespace Starfit.Cli.Service;

/// <summary><c>starfit coordinator</c>, <c>starfit worker</c> and <c>starfit certificates</c>.</summary>
internal sealed class NodeCommands
{
    private const string DefaultCluster = "127.0.0.1:4053";
    private const int LongestName = 100;

    private readonly TextOption _database =
        new("--db", "CONNECTION", "PostgreSQL, as a postgres:// URL or an Npgsql string. Default: STARFIT_DB.");
    private readonly TextOption _tls =
        new("--tls", "FOLDER", "Admit only nodes with certificates: ca.crt, tls.crt and tls.key. Default: STARFIT_TLS.");
    private readonly Option<bool> _insecure =
        new("--insecure-cluster") { Description = "Let nodes talk beyond loopback without certificates." };
    private readonly Option<string> _logFormat =
        new Option<string>("--log-format") { Description = "Default: text." }.AcceptOnlyFromAmong("text", "json");
    private readonly TextOption _healthFile = new("--health-file", "FILE", "Touch this file every second while all is well.");

    private Option[] Common => [_database, _tls, _insecure, _logFormat, _healthFile];

    public static Command Coordinator()
    {
        var node = new NodeCommands();
        var listen = new TextOption("--listen", "URL", "Where to serve the HTTP API. Beyond loopback it needs STARFIT_TOKEN.")
        {
            DefaultValueFactory = _ => ServerList.Default,
        };
        var cluster = new TextOption("--cluster", "HOST:PORT", "Where workers join. Beyond loopback it needs --tls.")
        {
            DefaultValueFactory = _ => DefaultCluster,
        };
        var https = new TextOption("--https", "FOLDER", "For --listen https://: tls.crt and tls.key. Default: those of --tls.");
        var webhook = new TextOption("--webhook", "URL", "Post JSON here when a refit fails. Default: STARFIT_WEBHOOK.");
        var command = new Command("coordinator", """
            Accept jobs over HTTP and hand their units to workers. A second one on the same database stands by.
            Example: starfit coordinator --db postgres://starfit@127.0.0.1/starfit
            """);
        command.AddAll([listen, cluster, https, webhook, .. node.Common]);
        return command.Does((given, stop) =>
        {
            string? token = Variables.Get("STARFIT_TOKEN");
            var own = new CoordinatorOptions(
                node.Connection(given), given.GetRequiredValue(listen), given.GetRequiredValue(cluster), token);
            own = own with
            {
                Https = given.GetValue(https),
                Webhook = given.GetValue(webhook) ?? Variables.Get("STARFIT_WEBHOOK"),
            };
            var options = (CoordinatorOptions)node.Complete(own, given);
            return UntilStoppedAsync(CoordinatorNode.RunAsync(options, node.Log(given), stop), stop);
        });
    }

    public static Command Worker()
    {
        var node = new NodeCommands();
        var join = new TextOption("--join", "HOST:PORT", "A coordinator's --cluster. The worker follows whichever one leads.")
        {
            DefaultValueFactory = _ => DefaultCluster,
        };
        var cluster = new TextOption("--cluster", "HOST:PORT", "Where other nodes reach this one. Default: any free port.");
        var name = new TextOption("--name", "NAME", "How logs and reports call it. Default: the machine and the process.");
        var limits = new RequestOptions<RunRequest>();
        var command = new Command("worker", """
            Compute units for a coordinator. On SIGTERM it first finishes those that are running.
            Example: starfit worker --db postgres://starfit@127.0.0.1/starfit --join 127.0.0.1:4053 --threads 4
            """);
        command.AddAll(
            [join, cluster, name, .. limits.All, .. node.Common]);
        return command.Does((given, stop) =>
        {
            RunRequest allowed = limits.Read(given);
            long memory = allowed.MemoryBytes;
            if (memory < MemoryCeiling.Least)
                throw new InputException($"A worker needs a --memory of {ByteSize.Format(MemoryCeiling.Least)} or more.");
            if (given.GetValue(name) is { Length: 0 or > LongestName })
                throw new InputException($"--name must have from 1 to {LongestName} letters.");

            var own = new WorkerOptions(node.Connection(given), given.GetRequiredValue(join), allowed.ThreadCount, memory);
            WorkerOptions options = (WorkerOptions)node.Complete(own, given) with
            {
                Name = given.GetValue(name) ?? own.Name,
                Cluster = given.GetValue(cluster),
                Ceiling = MemoryCeiling.Impose(memory),
            };
            return UntilStoppedAsync(WorkerNode.RunAsync(options, node.Log(given), stop), stop);
        });
    }

    public static Command Certificates()
    {
        var folder = new Argument<string>("FOLDER") { Description = "Gets ca.crt, tls.crt and tls.key. Copy it to every node." };
        var hosts = new Option<string[]>("--host")
        {
            Description = "A name or address under which clients reach the API by HTTPS, besides localhost. Repeatable.",
            HelpName = "NAME",
        };
        const string Help = """
            Make the certificates by which the nodes of one cluster know each other.
            Example: starfit certificates /etc/starfit/tls --host starfit.example.org
            """;
        return new Command("certificates", Help) { folder, hosts }.Does((given, _) =>
        {
            string path = given.GetRequiredValue(folder);
            string[] files = [NodeCertificates.AuthorityFile, NodeCertificates.CertificateFile, NodeCertificates.KeyFile];
            bool exists = files.Any(file => File.Exists(Path.Join(path, file)));
            if (!exists)
                NodeCertificates.Create(path, given.GetValue(hosts) ?? []);
            DateTime end = NodeCertificates.Load(path).Own.NotAfter;
            string what = exists ? "keeps the certificates that it had" : "has new certificates";
            Console.WriteLine(FormattableString.Invariant($"{path} {what}, valid until {end:yyyy-MM-dd}."));
            return Task.CompletedTask;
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

    private NodeOptions Complete(NodeOptions options, ParseResult given) => options with
    {
        Tls = given.GetValue(_tls) ?? Variables.Get("STARFIT_TLS"),
        InsecureCluster = given.GetValue(_insecure),
        HealthFile = given.GetValue(_healthFile),
    };

    private LineLogger Log(ParseResult given) => new(Console.Error, json: given.GetValue(_logFormat) == "json");

    private string Connection(ParseResult given) => given.GetValue(_database) ?? Variables.Get("STARFIT_DB")
        ?? throw new InputException("No database is named. Give --db postgres://USER@HOST/DATABASE, or set STARFIT_DB.");
}
