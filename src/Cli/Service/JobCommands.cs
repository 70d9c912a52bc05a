using System.CommandLine;
using System.Text.Json.Nodes;
using Starfit.Cli.Client;
using Starfit.Cli.Options;
using Starfit.Cli.Printing;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Service;

/// <summary><c>starfit job</c>: the jobs on a cluster.</summary>
internal sealed class JobCommands
{
    private const string ExampleId = "019b40a2-7c1e-7d3a-9f52-6e0c8a41b7d5";

    private readonly Option<string> _server = new("--server")
    {
        Description = "The coordinator. Default: STARFIT_SERVER, else http://127.0.0.1:8080. The token is STARFIT_TOKEN.",
        HelpName = "URL",
        Recursive = true,
    };

    private readonly Option<bool> _json =
        new("--json") { Description = "Print JSON, as the HTTP API gives it.", Recursive = true };
    private readonly Argument<string> _id = new("ID") { Description = "The job, as --detach and 'job list' print it." };

    public static Command Create()
    {
        var jobs = new JobCommands();
        return new Command("job", "Follow and steer the jobs on a cluster, and fetch their results.\nExample: starfit job list")
        {
            jobs._server,
            jobs._json,
            new Command("list", "List the newest jobs.\nExample: starfit job list --json").Does(jobs.ListAsync),
            jobs.ForOneJob("show", "Show a job's state and the units that each worker did.", "--json").Does(jobs.ShowAsync),
            jobs.ForOneJob("wait", "Wait until a job ends, and exit as the job did.").Does(jobs.WaitAsync),
            jobs.ForOneJob("cancel", "Stop a job. For three days it can be retried.").Does(jobs.CancelAsync),
            jobs.ForOneJob("retry", "Resume a failed or cancelled job from its finished units.").Does(jobs.Steer("retry")),
            jobs.ForOneJob("discard", "Free what a failed or cancelled job keeps for a retry.").Does(jobs.Steer("discard")),
            jobs.Get(),
        };
    }

    private Command ForOneJob(string name, string purpose, string exampleOptions = "") =>
        new(name, $"{purpose}\nExample: starfit job {name} {ExampleId} {exampleOptions}".TrimEnd()) { _id };

    private async Task ListAsync(ParseResult given, CancellationToken cancellation)
    {
        using ApiClient api = Connect(given);
        Print(given, await api.GetAsync("jobs", cancellation), JobText.Table);
    }

    private async Task ShowAsync(ParseResult given, CancellationToken cancellation)
    {
        using ApiClient api = Connect(given);
        Print(given, await api.ShowAsync(Id(given), TimeSpan.Zero, cancellation), JobText.Details);
    }

    private async Task WaitAsync(ParseResult given, CancellationToken cancellation)
    {
        using ApiClient api = Connect(given);
        JsonObject job = await JobWatch.WaitAsync(api, Id(given), null, cancellation);
        Print(given, job, JobText.Details);
        JobWatch.RequireSuccess(job);
    }

    private async Task CancelAsync(ParseResult given, CancellationToken cancellation)
    {
        using ApiClient api = Connect(given);
        JsonObject job = await api.SteerAsync(Id(given), "cancel", cancellation);
        if ((string?)job["state"] != "cancelled")
            throw new ComputationException($"Job {job["id"]} has already {job["state"]}, so there is nothing to cancel.");
        Print(given, job, JobText.Details);
    }

    private Func<ParseResult, CancellationToken, Task> Steer(string verb) => async (given, cancellation) =>
    {
        using ApiClient api = Connect(given);
        Print(given, await api.SteerAsync(Id(given), verb, cancellation), JobText.Details);
    };

    private Command Get()
    {
        var output =
            new TextOption("-o", "FILE", "A model, or the grid or table of a detached job.", "--output") { Required = true };
        var name = new TextOption("--name", "OUTPUT", "Write this output's bare bytes, such as residuals or outliers.");
        Command command = ForOneJob("get", "Write the result of a finished job.", "-o ssh.sfit");
        command.AddAll([output, name]);
        command.SetAction(
            given => JobResults.Fetch(Servers(given), Id(given), given.GetRequiredValue(output), given.GetValue(name)));
        return command;
    }

    private IReadOnlyList<Uri> Servers(ParseResult given) => ServerList.ReadOrDefault(given.GetValue(_server));

    private ApiClient Connect(ParseResult given) => ApiClient.For(Servers(given));

    private Guid Id(ParseResult given) => Guid.TryParse(given.GetValue(_id), out Guid id)
        ? id
        : throw new InputException($"'{given.GetValue(_id)}' is not the id of a job. 'starfit job list' shows the ids.");

    private void Print(ParseResult given, JsonObject answer, Func<JsonObject, string> describe)
    {
        if (given.GetValue(_json))
            Report.PrintJson(answer);
        else
            Console.WriteLine(describe(answer));
    }
}
