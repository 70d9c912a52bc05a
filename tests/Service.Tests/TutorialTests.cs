using System.Diagnostics;
using Starfit.Cli.Tests.Manual;

namespace Starfit.Service.Tests;

/// <summary>Follows the nightly tutorial in three terminals. Only the database and the ports are the test's own.</summary>
public sealed class TutorialTests : IDisposable
{
    private const string Database = "postgres://starfit@127.0.0.1/starfit", Api = "127.0.0.1:8080", Cluster = "127.0.0.1:4053";

    private readonly string _folder = Directory.CreateTempSubdirectory("starfit-test-").FullName;
    private readonly List<Process> _nodes = [];

    [Fact]
    public async Task The_nightly_service_prints_what_its_page_quotes()
    {
        await using TestDatabase database = await TestDatabase.CreateAsync();
        File.Copy(Path.Join(Page.Repository, "examples", "geoid.csv"), Path.Join(_folder, "geoid.csv"));
        var page = new Page("docs/tutorials/nightly.md");
        string[] blocks = page.Blocks("sh");
        (string, string) connection = (Database, $"'{database.Connection}'");

        Transcript log = StartNode(Adapt(blocks[0], connection, (Api, "127.0.0.1:0"), (Cluster, "127.0.0.1:0")));
        (Uri server, string join) = await log.AddressesAsync();
        StartNode(Adapt(blocks[1], connection, (Cluster, join)));
        await log.WaitForAsync("has joined");
        string printed = await Shell.RunAsync(_folder, Adapt(string.Concat(blocks[2..]), (Api, server.Authority)));

        page.AssertQuotes(printed);
    }

    public void Dispose()
    {
        foreach (Process node in _nodes)
        {
            node.Kill(entireProcessTree: true);
            node.WaitForExit();
            node.Dispose();
        }

        Directory.Delete(_folder, recursive: true);
    }

    /// <summary>A page that left an address to its default would reach whatever else runs on this machine.</summary>
    private static string Adapt(string script, params (string Given, string Own)[] addresses)
    {
        Assert.All(addresses, address => Assert.Contains(address.Given, script));
        return addresses.Aggregate(script, (text, address) => text.Replace(address.Given, address.Own, StringComparison.Ordinal));
    }

    private Transcript StartNode(string script)
    {
        Process node = Shell.Start(_folder, script);
        Transcript log = new();
        _nodes.Add(node);
        node.ErrorDataReceived += (_, line) => log.WriteLine(line.Data ?? "");
        node.BeginErrorReadLine();
        return log;
    }
}
