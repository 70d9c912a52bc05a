namespace Starfit.Cluster.Tests.Rigs;

/// <summary>A coordinator and workers as separate processes, and a folder in which to run commands against them.</summary>
internal sealed class ProcessCluster : IAsyncDisposable
{
    private readonly List<StarfitProcess> _processes = [];
    private string _join = "127.0.0.1:0";

    private ProcessCluster(TestDatabase database) => Database = database;

    public TestDatabase Database { get; }

    public string Folder { get; } = Directory.CreateTempSubdirectory("starfit-test-").FullName;

    public string Server { get; private set; } = "http://127.0.0.1:0";

    public StarfitProcess Coordinator { get; private set; }

    public List<StarfitProcess> Workers { get; } = [];

    public static async Task<ProcessCluster> StartAsync(int workers)
    {
        var cluster = new ProcessCluster(await TestDatabase.CreateAsync());
        try
        {
            await cluster.StartCoordinatorAsync();
            for (int i = 0; i < workers; i++)
                cluster.Workers.Add(
                    cluster.Start("worker", "--db", cluster.Database.Connection, "--join", cluster._join, "--threads", "1"));
            if (workers > 0)
                await cluster.Coordinator.Errors.WaitForAsync("has joined", workers);
            return cluster;
        }
        catch
        {
            await cluster.DisposeAsync();
            throw;
        }
    }

    /// <summary>On free ports at first, and then on the same ones again.</summary>
    public async Task StartCoordinatorAsync()
    {
        Coordinator = Start("coordinator", "--db", Database.Connection, "--listen", Server, "--cluster", _join);
        (Uri server, _join) = await Coordinator.Errors.AddressesAsync();
        Server = server.ToString();
    }

    public StarfitProcess Start(params string[] arguments)
    {
        _processes.Add(new StarfitProcess(Folder, arguments));
        return _processes[^1];
    }

    public StarfitProcess StartRemote(params string[] arguments) => Start([.. arguments, "--server", Server]);

    public byte[] Read(string file) => File.ReadAllBytes(Path.Combine(Folder, file));

    public async ValueTask DisposeAsync()
    {
        foreach (StarfitProcess process in _processes)
        {
            process.Dispose();
            TestContext.Current.TestOutputHelper?.WriteLine(process.Errors.ToString());
        }

        Directory.Delete(Folder, recursive: true);
        await Database.DisposeAsync();
    }
}
