using System.Globalization;
using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using Starfit.Numerics.Common;

namespace Starfit.Worker.Cluster;

/// <summary>
/// The addresses at which nodes talk to each other. Akka knows a node by one address, so each is one IPv4 address.
/// </summary>
internal static class ClusterAddress
{
    /// <summary>
    /// Reads HOST:PORT. A name is looked up once, and 0.0.0.0 stands for this machine's address on its network.
    /// </summary>
    public static IPEndPoint Parse(string text, string option)
    {
        int colon = text.LastIndexOf(':');
        if (colon <= 0 || !ushort.TryParse(text.AsSpan(colon + 1), NumberStyles.None, null, out ushort port))
            throw new InputException($"{option} '{text}' is not HOST:PORT. Give one such as 127.0.0.1:4053.");

        IPAddress? address = Resolve(text[..colon]);
        return address is { AddressFamily: AddressFamily.InterNetwork }
            ? new IPEndPoint(address, port)
            : throw new InputException($"{option} '{text}' has no IPv4 address. Check the name, or give the address.");
    }

    /// <summary>
    /// The address from which this machine reaches <paramref name="peer"/>, with any free port. It sends nothing.
    /// </summary>
    /// <exception cref="SocketException">There is no route.</exception>
    public static IPEndPoint Facing(IPEndPoint peer)
    {
        if (IPAddress.IsLoopback(peer.Address))
            return new IPEndPoint(IPAddress.Loopback, 0);
        using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp);
        socket.Connect(peer);
        return new IPEndPoint(((IPEndPoint)socket.LocalEndPoint!).Address, 0);
    }

    /// <summary>Tries the address, since Akka and Kestrel each report a taken port late and in their own way.</summary>
    public static IPEndPoint RequireFree(IPEndPoint address, string option)
    {
        try
        {
            using var probe = new TcpListener(address);
            probe.Start();
            return address;
        }
        catch (SocketException error)
        {
            throw new InputException($"Cannot listen on {address}: {error.Message}. Give another {option}.", error);
        }
    }

    private static IPAddress? Resolve(string host)
    {
        if (host.Equals("localhost", StringComparison.OrdinalIgnoreCase))
            return IPAddress.Loopback;
        if (IPAddress.TryParse(host, out IPAddress? given))
            return given.Equals(IPAddress.Any) ? OnNetwork() : given;
        try
        {
            return Dns.GetHostAddresses(host, AddressFamily.InterNetwork).FirstOrDefault();
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            return null;
        }
    }

    private static IPAddress OnNetwork() => NetworkInterface.GetAllNetworkInterfaces()
        .Where(card => card.OperationalStatus != OperationalStatus.Down)
        .Select(card => card.GetIPProperties())
        .OrderByDescending(card => card.GatewayAddresses.Count > 0)
        .SelectMany(card => card.UnicastAddresses, (_, unicast) => unicast.Address)
        .FirstOrDefault(address => address.AddressFamily == AddressFamily.InterNetwork && !IPAddress.IsLoopback(address))
        ?? IPAddress.Loopback;
}
