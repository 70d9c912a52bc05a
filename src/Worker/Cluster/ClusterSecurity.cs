using System.Net;
using System.Security.Cryptography.X509Certificates;
using Akka.Actor.Setup;
using Akka.Remote.Transport.DotNetty;
using Microsoft.Extensions.Logging;
using Starfit.Numerics.Common;

namespace Starfit.Worker.Cluster;

/// <summary>Whom a node talks to: with certificates, their holders; without, this machine, unless that is waived.</summary>
internal sealed class ClusterSecurity(NodeCertificates? certificates, bool waived, ILogger log)
{
    /// <summary>A refused node tries again every second.</summary>
    private const long MillisecondsBetweenWarnings = 60_000;

    private long _nextWarning;

    public bool UsesTls => certificates is not null;

    public static ClusterSecurity For(NodeOptions options, ILogger log) =>
        new(options.Tls is null ? null : NodeCertificates.Load(options.Tls), options.InsecureCluster, log);

    /// <exception cref="InputException">Strangers could pass for nodes at that address.</exception>
    public IPEndPoint Allow(IPEndPoint address, string origin) => UsesTls || waived || IPAddress.IsLoopback(address.Address)
        ? address
        : throw new InputException(
            $"{origin} {address} is beyond loopback, where nodes need certificates. Give `tls` FOLDER "
            + "(see 'starfit certificates'), or `insecure_cluster` on a network that only the nodes can reach.");

    public ActorSystemSetup AddTo(ActorSystemSetup setup) => certificates is null
        ? setup
        : setup.And(new DotNettySslSetup(
            certificates.Own, suppressValidation: false, requireMutualAuthentication: true, (peer, _, _, _, _) => Admits(peer)));

    private bool Admits(X509Certificate2? peer)
    {
        if (certificates!.Objection(peer) is not { } objection)
            return true;
        if (Environment.TickCount64 >= Volatile.Read(ref _nextWarning))
        {
            Volatile.Write(ref _nextWarning, Environment.TickCount64 + MillisecondsBetweenWarnings);
            log.Warn("certificate_refused", "A node is refused: {cause}. All nodes need the same authority in `tls`.", objection);
        }

        return false;
    }
}
