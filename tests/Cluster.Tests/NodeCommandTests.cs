using System.Net;
using System.Net.Sockets;
using Starfit.Cluster.Tests.Rigs;

namespace Starfit.Cluster.Tests;

public sealed class NodeCommandTests
{
    [Fact]
    public async Task Nodes_stop_cleanly_on_a_signal()
    {
        await using ProcessCluster cluster = await ProcessCluster.StartAsync(workers: 1);
        Assert.Equal("No jobs.", await cluster.StartRemote("job", "list").ExitAsync(0));

        foreach (StarfitProcess node in new[] { cluster.Workers[0], cluster.Coordinator })
        {
            node.Signal("TERM");
            Assert.Equal("", await node.ExitAsync(0));
            Assert.EndsWith("has stopped.\n", node.Errors.ToString());
            Assert.DoesNotContain(InProcessCluster.Token, node.Errors.ToString());
        }

        string log = cluster.Coordinator.Errors.ToString();
        Assert.Matches(@"^[\d-]+T[\d:.]+Z Coordinator is ready at \S+ for workers with --join 127", log);
        Assert.Contains("has left", log);
    }

    [Theory]
    [InlineData("coordinator --db Port=CLOSED --listen http://127.0.0.1:TAKEN --cluster 127.0.0.1:0", "Give another --listen")]
    [InlineData("coordinator --db Port=CLOSED --listen http://127.0.0.1:0 --cluster 127.0.0.1:TAKEN", "Give another --cluster")]
    [InlineData("coordinator --db Port=CLOSED --listen https://127.0.0.1:0 --cluster 127.0.0.1:0", "or --tls FOLDER")]
    [InlineData("worker --db postgres://me:hunter2@127.0.0.1:CLOSED/db --join 127.0.0.1:CLOSED", "Cannot use the database at")]
    [InlineData("worker --join 127.0.0.1:CLOSED", "STARFIT_DB")]
    [InlineData("job list --server http://127.0.0.1:CLOSED", "Cannot reach http://127.0.0.1")]
    public async Task A_command_that_cannot_start_says_why_in_one_line(string command, string cause)
    {
        // The test holds both ports, and listens on only one.
        using Socket taken = Bound(), closed = Bound();
        taken.Listen();
        using var starfit = new StarfitProcess(
            Path.GetTempPath(), command.Replace("TAKEN", Port(taken)).Replace("CLOSED", Port(closed)).Split(' '));

        string error = await starfit.ExitAsync(2);
        Assert.Contains(cause, Assert.Single(error.Split('\n')));
        Assert.DoesNotContain("hunter2", error);
    }

    private static Socket Bound()
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return socket;
    }

    private static string Port(Socket socket) => $"{((IPEndPoint)socket.LocalEndPoint).Port}";
}
