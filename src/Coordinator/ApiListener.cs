using System.Net;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Starfit.Coordinator.Api;
using Starfit.Numerics.Common;
using Starfit.Worker.Cluster;

namespace Starfit.Coordinator;

/// <summary>Where the API listens, and for HTTPS, with what certificate.</summary>
internal sealed record ApiListener(IPEndPoint Address, HttpsConnectionAdapterOptions? Https)
{
    /// <exception cref="InputException">The address or the certificate will not do.</exception>
    public static ApiListener For(CoordinatorOptions options, AccessRule access)
    {
        IPEndPoint address = access.ListenAddress(options.Listen);
        if (new Uri(options.Listen).Scheme != Uri.UriSchemeHttps)
        {
            return options.Https is null
                ? new ApiListener(address, null)
                : throw new InputException($"`https` gives a certificate, but `listen` {options.Listen} is plain. Use https://.");
        }

        string folder = options.Https ?? options.Tls
            ?? throw new InputException($"`listen` {options.Listen} needs a certificate. Give `https` FOLDER or `tls` FOLDER.");
        X509Certificate2Collection chain = NodeCertificates.LoadAll(folder, NodeCertificates.CertificateFile, "`https`");
        return new ApiListener(
            address, new() { ServerCertificate = NodeCertificates.LoadOwn(folder, "`https`"), ServerCertificateChain = chain });
    }

    public void AddTo(KestrelServerOptions kestrel) => kestrel.Listen(Address, listener =>
    {
        if (Https is not null)
            listener.UseHttps(Https);
    });
}
