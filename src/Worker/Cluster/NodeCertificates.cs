using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Starfit.Numerics.Common;

namespace Starfit.Worker.Cluster;

/// <summary>
/// A node's certificate with its key, and the authority whose signature admits a node to the cluster. They are PEM files in one
/// folder, under the names that Kubernetes gives them.
/// </summary>
internal sealed record NodeCertificates(X509Certificate2 Own, X509Certificate2Collection Authority)
{
    public const string AuthorityFile = "ca.crt";
    public const string CertificateFile = "tls.crt";
    public const string KeyFile = "tls.key";

    private const string ServerUse = "1.3.6.1.5.5.7.3.1";
    private const string ClientUse = "1.3.6.1.5.5.7.3.2";

    /// <exception cref="InputException">A file is missing or malformed, or the authority would not admit this node.</exception>
    public static NodeCertificates Load(string folder)
    {
        var loaded = new NodeCertificates(LoadOwn(folder, "`tls`"), LoadAll(folder, AuthorityFile, "`tls`"));
        return loaded.Objection(loaded.Own) is { } objection
            ? throw new InputException($"`tls` {folder}: {AuthorityFile} does not vouch for {CertificateFile}: {objection}.")
            : loaded;
    }

    public static X509Certificate2 LoadOwn(string folder, string option) => Read(
        folder, option, () => X509Certificate2.CreateFromPemFile(Path.Join(folder, CertificateFile), Path.Join(folder, KeyFile)));

    public static X509Certificate2Collection LoadAll(string folder, string file, string option) => Read(folder, option, () =>
    {
        X509Certificate2Collection all = [];
        all.ImportFromPemFile(Path.Join(folder, file));
        return all.Count > 0 ? all : throw new CryptographicException($"{file} holds no certificate.");
    });

    /// <summary>
    /// Makes a new authority and one certificate for all nodes. The authority's key is dropped, so no other can ever be signed.
    /// </summary>
    /// <param name="folder">Gets the three files.</param>
    /// <param name="hosts">The names and addresses under which clients reach the API, where it serves HTTPS with these.</param>
    public static void Create(string folder, IEnumerable<string> hosts)
    {
        DateTimeOffset from = DateTimeOffset.UtcNow.AddDays(-1);
        DateTimeOffset until = DateTimeOffset.UtcNow.AddYears(10);
        using ECDsa authorityKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using ECDsa key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var root = new CertificateRequest($"CN=Starfit cluster {Guid.NewGuid():N}", authorityKey, HashAlgorithmName.SHA256);
        root.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority(0));
        root.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign, critical: true));
        root.CertificateExtensions.Add(new X509SubjectKeyIdentifierExtension(root.PublicKey, critical: false));
        using X509Certificate2 authority = root.CreateSelfSigned(from, until);

        var node = new CertificateRequest("CN=Starfit node", key, HashAlgorithmName.SHA256);
        node.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForEndEntity());
        node.CertificateExtensions.Add(
            new X509EnhancedKeyUsageExtension([new Oid(ServerUse), new Oid(ClientUse)], critical: false));
        node.CertificateExtensions.Add(X509AuthorityKeyIdentifierExtension.CreateFromCertificate(authority, true, false));
        node.CertificateExtensions.Add(Names(hosts));
        using X509Certificate2 certificate = node.Create(authority, from, until, RandomNumberGenerator.GetBytes(16));

        var secret = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
            secret.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        Directory.CreateDirectory(folder);
        using (var writer = new StreamWriter(Path.Join(folder, KeyFile), secret))
            writer.WriteLine(key.ExportPkcs8PrivateKeyPem());
        File.WriteAllLines(Path.Join(folder, CertificateFile), [certificate.ExportCertificatePem()]);
        File.WriteAllLines(Path.Join(folder, AuthorityFile), [authority.ExportCertificatePem()]);
    }

    /// <summary>Why a peer is not one of the cluster's nodes, or null. The system's own authorities count for nothing.</summary>
    public string? Objection(X509Certificate2? peer)
    {
        if (peer is null)
            return "it shows no certificate";
        using var chain = new X509Chain
        {
            ChainPolicy =
            {
                TrustMode = X509ChainTrustMode.CustomRootTrust,
                RevocationMode = X509RevocationMode.NoCheck,
                DisableCertificateDownloads = true,
                ApplicationPolicy = { new Oid(ServerUse), new Oid(ClientUse) },
            },
        };
        chain.ChainPolicy.CustomTrustStore.AddRange(Authority);
        return chain.Build(peer) ? null : string.Join("; ", chain.ChainStatus.Select(status => status.StatusInformation.Trim()));
    }

    private static X509Extension Names(IEnumerable<string> hosts)
    {
        var names = new SubjectAlternativeNameBuilder();
        foreach (string host in hosts.Union(["localhost", "127.0.0.1"]))
        {
            if (IPAddress.TryParse(host, out IPAddress? address))
                names.AddIpAddress(address);
            else if (Uri.CheckHostName(host) == UriHostNameType.Dns)
                names.AddDnsName(host);
            else
                throw new InputException($"`host` '{host}' is neither a host name nor an address.");
        }

        return names.Build();
    }

    private static T Read<T>(string folder, string option, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (
            error is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new InputException($"{option} {folder}: {error.Message} 'starfit certificates' makes such a folder.", error);
        }
    }
}
