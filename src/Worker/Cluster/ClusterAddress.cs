using System.Globalization;
using System.Net;
using System.Net.Sockets;
using Starfit.Numerics;

namespace Starfit.Worker.Cluster;

/// <summary>Reads the address at which nodes talk to each other.</summary>
internal static class ClusterAddress
{
    /// <summary>Nodes do not authenticate each other, so only loopback is accepted.</summary>
    public static IPEndPoint Parse(string text, string option)
    {
        int colon = text.LastIndexOf(':');
        if (colon <= 0 || !ushort.TryParse(text.AsSpan(colon + 1), NumberStyles.None, null, out ushort port))
            throw new InputException($"{option} '{text}' is not HOST:PORT. Give one such as 127.0.0.1:4053.");

        string host = text[..colon];
        if (host.Equals("localhost", StringComparison.OrdinalIgnoreCase))
            return new IPEndPoint(IPAddress.Loopback, port);
        return IPAddress.TryParse(host, out IPAddress? address)
            && address.AddressFamily == AddressFamily.InterNetwork
            && IPAddress.IsLoopback(address)
            ? new IPEndPoint(address, port)
            : throw new InputException(
                $"{option} '{text}' is not IPv4 loopback, and nodes do not authenticate each other. Use 127.0.0.1:{port}.");
    }
}
