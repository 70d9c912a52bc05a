using System.Net;
using System.Text.Json.Nodes;
using Akka.Actor;
using Microsoft.Extensions.Logging.Abstractions;
using Starfit.Cluster.Tests.Rigs;
using Starfit.Numerics.Common;
using Starfit.Worker.Cluster;

namespace Starfit.Cluster.Tests;

public sealed class CertificateTests : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("starfit-test-").FullName;

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [Fact]
    public async Task A_node_without_the_certificate_cannot_join()
    {
        string own = Create("tls");
        string foreign = Create("foreign");
        await using InProcessCluster cluster = await InProcessCluster.StartAsync(workers: 0, tls: own);
        InputException refusal = await Assert.ThrowsAsync<InputException>(() => cluster.StartWorker(o => o with { Tls = null }));
        Assert.Contains("only nodes with a certificate", refusal.Message);

        // These skip a worker's own checks, and the second trusts the coordinator, so only the coordinator can keep them out.
        NodeCertificates[] strangers = [null, NodeCertificates.Load(own) with { Own = NodeCertificates.Load(foreign).Own }];
        List<ActorSystem> systems = [.. strangers.Select(certificates => Knock(cluster, certificates))];
        try
        {
            await cluster.Log.WaitForAsync("A node is refused");
            systems.Add(Knock(cluster, NodeCertificates.Load(own)));
            _ = cluster.StartWorker();
            Assert.Equal("succeeded", (string)(await cluster.EndOfAsync(await cluster.CreateAsync(new HungryJob(0))))["state"]);
            await Wait.UntilAsync(() => Task.FromResult(Members(systems[^1]) == 3), () => "the node with the certificate");
            Assert.Equal([0, 0, 3], systems.Select(Members));
        }
        finally
        {
            await Task.WhenAll(systems.Select(system => ClusterNode.StopAsync(system, leave: false)));
        }

        static int Members(ActorSystem system) => Akka.Cluster.Cluster.Get(system).State.Members.Count;
    }

    [Fact]
    public async Task The_api_is_served_by_https_to_clients_that_trust_it_and_the_log_is_json()
    {
        await using TestDatabase database = await TestDatabase.CreateAsync();
        using var made = new StarfitProcess(_folder, "certificates", "tls");
        Assert.Contains("new certificates", await made.ExitAsync(0));
        using var coordinator = new StarfitProcess(
            _folder, "coordinator", "--db", database.Connection, "--listen", "https://127.0.0.1:0", "--cluster", "127.0.0.1:0",
            "--tls", "tls", "--log-format", "json", "--health-file", "well");
        var ready = JsonNode.Parse((await coordinator.Errors.WaitForAsync(".*is ready.*")).Value);
        Assert.Equal(["time", "level", "event", "message", "url"], ready.AsObject().Select(field => field.Key));
        Assert.Equal("coordinator_ready", (string)ready["event"]);
        Assert.True(File.Exists(Path.Combine(_folder, "well")));

        string[] list = ["job", "list", "--server", (string)ready["url"]];
        using StarfitProcess trusting = new(_folder, list), wary = new(Create("elsewhere"), list);
        Assert.Equal("No jobs.", await trusting.ExitAsync(0));
        Assert.Contains("SSL_CERT_FILE", await wary.ExitAsync(2));
    }

    [Fact]
    public void A_folder_that_would_not_admit_its_own_node_is_refused()
    {
        string own = Create("tls");
        string foreign = Create("foreign");
        File.Copy(Path.Combine(foreign, "ca.crt"), Path.Combine(own, "ca.crt"), overwrite: true);

        Assert.Contains("does not vouch", Assert.Throws<InputException>(() => NodeCertificates.Load(own)).Message);
        Assert.Contains("tls.crt", Assert.Throws<InputException>(() => NodeCertificates.Load(_folder)).Message);
    }

    private static ActorSystem Knock(InProcessCluster cluster, NodeCertificates certificates)
    {
        var security = new ClusterSecurity(certificates, waived: false, NullLogger.Instance);
        ActorSystem system = ClusterNode.Start("visitor", new IPEndPoint(IPAddress.Loopback, 0), security);
        ClusterNode.Join(system, IPEndPoint.Parse(cluster.Join));
        return system;
    }

    private string Create(string name)
    {
        NodeCertificates.Create(Path.Combine(_folder, name), []);
        return Path.Combine(_folder, name);
    }
}
