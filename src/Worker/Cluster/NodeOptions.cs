using Starfit.Fitting.Jobs;
using Starfit.Numerics.Common;

namespace Starfit.Worker.Cluster;

/// <summary>What coordinators and workers are both told.</summary>
internal abstract record NodeOptions(string Database)
{
    /// <summary>The folder of this node's <see cref="NodeCertificates"/>.</summary>
    public string? Tls { get; init; }

    /// <summary>Whether nodes may talk beyond loopback without certificates.</summary>
    public bool InsecureCluster { get; init; }

    /// <summary>A file whose time shows when the node last knew itself to be well.</summary>
    public string? HealthFile { get; init; }

    public JobCodec Codec { get; init; } = JobCodec.Default;

    public string Version { get; init; } = ClusterNode.Version;

    /// <exception cref="InputException">The <see cref="HealthFile"/> could never be written.</exception>
    public void CheckHealthFile()
    {
        if (HealthFile is not null && !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(HealthFile))))
            throw new InputException($"`health_file` {HealthFile}: its folder does not exist. Create it first.");
    }

    public void ReportHealth()
    {
        if (HealthFile is null)
            return;
        try
        {
            using FileStream file = File.Open(HealthFile, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite);
            File.SetLastWriteTimeUtc(file.SafeFileHandle, DateTime.UtcNow);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The file grows old, which is how its reader learns of trouble.
        }
    }
}
