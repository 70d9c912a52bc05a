using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Engine.Running;
using Starfit.Fitting.Jobs;
using Starfit.Formats.Output;
using Starfit.Numerics.Common;

namespace Starfit.Fitting;

/// <summary>How far a computation has come. Stages follow each other, and their number is not known beforehand.</summary>
/// <param name="Stage">What is being done, for people.</param>
/// <param name="Done">The stage's finished steps.</param>
/// <param name="Total">All of its steps.</param>
public readonly record struct FitProgress(string Stage, int Done, int Total);

/// <summary>One call of the library: a job in this process, whose messages are spelled in the way of C#.</summary>
internal sealed class LibraryRun : IProgress<StageProgress>, IDisposable
{
    private readonly LocalJobSession _session;
    private readonly IProgress<FitProgress>? _progress;
    private readonly List<string> _warnings = [];

    private LibraryRun(RunRequest resources, IProgress<FitProgress>? progress, CancellationToken cancellation)
    {
        _session = new LocalJobSession(resources.ThreadCount, resources.MemoryBytes);
        _progress = progress;
        Setup = new JobSetup(_session.AddInput, resources.MemoryBytes, warning => _warnings.Add(Spell(warning)))
        {
            Local = _session,
            Threads = resources.ThreadCount,
            Progress = this,
            Cancellation = cancellation,
        };
    }

    public JobSetup Setup { get; }

    public IBlockSource Blocks => _session;

    public IReadOnlyList<string> Warnings => _warnings;

    /// <summary>Does the work on a thread of its own, since it may take hours.</summary>
    public static Task<T> StartAsync<T>(
        RunRequest resources, IProgress<FitProgress>? progress, Func<LibraryRun, T> work, CancellationToken cancellation) =>
        Task.Factory.StartNew(
            () => Run(resources, progress, work, cancellation), cancellation,
            TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously, TaskScheduler.Default);

    public static T Run<T>(
        RunRequest resources, IProgress<FitProgress>? progress, Func<LibraryRun, T> work, CancellationToken cancellation) =>
        Guard(() =>
        {
            Settings<RunRequest>.Check(resources);
            using var run = new LibraryRun(resources, progress, cancellation);
            return work(run);
        });

    /// <summary>Turns the product's own exceptions into the standard ones that the library promises.</summary>
    public static T Guard<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (InputException error)
        {
            throw new ArgumentException(Spell(error.Message), error);
        }
        catch (ComputationException error)
        {
            throw new ArithmeticException(Spell(error.Message), error);
        }
    }

    /// <summary>Writes one file, whole or not at all.</summary>
    public static void Save(string path, string[] extensions, Action<Stream> write) => Guard(() =>
    {
        using var outputs = new OutputFiles(inputs: []);
        outputs.Reserve("The path", path, extensions);
        outputs.Write(path, write);
        outputs.Publish();
        return path;
    });

    /// <summary>The epoch is a parameter of <see cref="Model.Load"/>, and every other setting a property of a request.</summary>
    public static string Spell(string message) => SettingNames.SpellAsProperties(
        SettingNames.Spell(message, key => key == "epoch" ? key : null),
        typeof(FitRequest), typeof(ReadRequest), typeof(EvaluateRequest), typeof(GridRequest), typeof(TextureRequest));

    public JobResult Execute(JobSpec job)
    {
        JobResult result = _session.RunAsync(job, this, Setup.Cancellation).GetAwaiter().GetResult();
        foreach (string warning in result.Warnings())
            Setup.Warn(warning);
        return result;
    }

    public void Dispose() => _session.Dispose();

    public void Report(StageProgress value) => _progress?.Report(new FitProgress(value.Title, value.UnitsDone, value.UnitsTotal));
}
