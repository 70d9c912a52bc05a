using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Starfit.Cluster.Tests.Rigs;

/// <summary>Stands before a test's server, and breaks the connection in place of the first answer with some text in it.</summary>
internal sealed class LossyLink : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly Uri _server;
    private readonly byte[] _sign;

    public LossyLink(Uri server, string losesFirst)
    {
        _server = server;
        _sign = Encoding.ASCII.GetBytes(losesFirst);
        _listener.Start();
        _ = AcceptAsync();
    }

    public Uri Address => new($"http://{_listener.LocalEndpoint}");

    public bool HasLost { get; private set; }

    public void Dispose() => _listener.Dispose();

    private async Task AcceptAsync()
    {
        while (true)
            _ = RelayAsync(await _listener.AcceptTcpClientAsync());
    }

    private async Task RelayAsync(TcpClient accepted)
    {
        using TcpClient client = accepted, server = new(_server.Host, _server.Port);
        _ = client.GetStream().CopyToAsync(server.GetStream());
        byte[] buffer = new byte[1 << 16];
        for (int length; (length = await server.GetStream().ReadAsync(buffer)) > 0;)
        {
            if (!HasLost && (HasLost = buffer.AsSpan(0, length).IndexOf(_sign) >= 0))
                return;
            await client.GetStream().WriteAsync(buffer.AsMemory(0, length));
        }
    }
}
