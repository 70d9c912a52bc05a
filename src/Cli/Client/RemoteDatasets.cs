using Starfit.Fitting.Inputs;
using Starfit.Formats.Tables;

namespace Starfit.Cli.Client;

/// <summary>A cluster's data sets, for a command that runs there. With no session they can only be exported.</summary>
internal sealed class RemoteDatasets(
    IReadOnlyList<Uri> servers, Func<RemoteJobSession>? session = null,
    CancellationToken cancellation = default) : IDatasetSource, IDisposable
{
    private readonly TemporaryFolder _scratch = new();

    public bool AllowsFiles => true;

    public Snapshot Attach(string name) => session!().Attach(name, cancellation);

    public string Export(string name)
    {
        using ApiClient api = ApiClient.For(servers);
        string path = _scratch.NewFile(".csv");
        using FileStream file = File.Create(path);
        api.DownloadAsync($"{ApiClient.RouteOf("datasets", name)}/rows", file, cancellation).GetAwaiter().GetResult();
        return path;
    }

    public void Dispose() => _scratch.Dispose();
}
