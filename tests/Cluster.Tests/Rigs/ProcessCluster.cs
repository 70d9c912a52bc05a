namespace Starfit.Cluster.Tests.Rigs;

/// <summary>
/// A coordinator and workers as separate processes, and a folder with data in which to run commands against them.
/// </summary>
internal sealed class ProcessCluster : IAsyncDisposable
{
    /// <summary>A fit of the folder's data in some hundred units.</summary>
    public static readonly string[] Fit = ["fit", "data.csv", "--mesh", "icosahedron:3", "--unit-size", "40"];

    private readonly List<StarfitProcess> _processes = [];
    private string _join = "127.0.0.1:0";

    private readonly string _program;

    private ProcessCluster(TestDatabase database, string program)
    {
        Database = database;
        _program = program is null ? StarfitProcess.Program : Path.Combine(AppContext.BaseDirectory, program);
    }

    public TestDatabase Database { get; }

    public string Folder { get; } = Directory.CreateTempSubdirectory("starfit-test-").FullName;

    /// <summary>What clients get as <c>--server</c>.</summary>
    public string Server { get; set; } = "http://127.0.0.1:0";

    public StarfitProcess Coordinator { get; private set; }

    public List<StarfitProcess> Workers { get; } = [];

    /// <param name="server">The PostgreSQL server, where that is not the one that all tests share.</param>
    /// <param name="program">An assembly beside the tests, to run in place of Starfit.</param>
    public static async Task<ProcessCluster> StartAsync(int workers, string server = null, string program = null)
    {
        var cluster = new ProcessCluster(await TestDatabase.CreateAsync(server), program);
        try
        {
            WriteData(cluster.Folder);
            await cluster.StartCoordinatorAsync();
            await Task.WhenAll(Enumerable.Range(0, workers).Select(_ => cluster.AddWorkerAsync()));
            return cluster;
        }
        catch
        {
            await cluster.DisposeAsync();
            throw;
        }
    }

    public static void WriteData(string folder)
    {
        var random = new Random(1);
        File.WriteAllLines(Path.Combine(folder, "data.csv"), Enumerable.Range(0, 4000).Select(_ =>
        {
            double turn = random.NextDouble();
            double z = (2 * random.NextDouble()) - 1;
            double value = (Math.Sin(6 * Math.PI * turn) * (1 - (z * z))) + z + (0.05 * random.NextDouble());
            return FormattableString.Invariant($"{360 * turn},{double.RadiansToDegrees(Math.Asin(z))},{value}");
        }).Prepend("lon,lat,value"));
    }

    /// <summary>On free ports at first, and then on the same ones again.</summary>
    public async Task StartCoordinatorAsync()
    {
        Coordinator = Start("coordinator", "--db", Database.Connection, "--listen", Server, "--cluster", _join);
        (Uri server, _join) = await Coordinator.Errors.AddressesAsync();
        Server = server.ToString();
    }

    public async Task<StarfitProcess> AddWorkerAsync(params string[] options)
    {
        StarfitProcess worker = Start(["worker", "--db", Database.Connection, "--join", _join, "--threads", "1", .. options]);
        Workers.Add(worker);
        await Coordinator.Errors.WaitForAsync($"-{worker.Id} has joined");
        return worker;
    }

    public StarfitProcess Start(params string[] arguments)
    {
        _processes.Add(new StarfitProcess(_program, Folder, arguments));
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
