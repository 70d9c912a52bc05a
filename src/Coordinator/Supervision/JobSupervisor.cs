using System.Diagnostics;
using Akka.Actor;
using Starfit.Storage;
using Starfit.Worker.Cluster;

namespace Starfit.Coordinator.Supervision;

/// <summary>
/// The cluster singleton that runs the plans of unfinished jobs and carries out the <see cref="Dispatcher"/>'s orders.
/// It starts empty, and learns the jobs from the database and the workers from their greetings.
/// </summary>
internal sealed class JobSupervisor : ReceiveActor, IWithTimers
{
    /// <summary>Each running plan takes a thread. Further jobs stay queued.</summary>
    private const int MostRunningJobs = 32;

    private static readonly TimeSpan PatrolInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan SecondLook = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan UploadTime = TimeSpan.FromDays(1);

    private readonly CoordinatorServices _services;
    private readonly IActorRef _units;
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly Dispatcher _dispatcher = new();
    private readonly Dictionary<Guid, IActorRef> _agents = [];
    private readonly Dictionary<Guid, CancellationTokenSource> _runs = [];
    private readonly Dictionary<Guid, TaskCompletionSource> _openStages = [];
    private HashSet<Guid>? _runnable;
    private bool _reading;
    private bool _readAgain;
    private bool _databaseIsAway;

    public JobSupervisor(CoordinatorServices services, IActorRef units)
    {
        (_services, _units) = (services, units);

        Receive<Hello>(Greet);
        Receive<WorkerStatus>(Hear);
        Receive<Goodbye>(goodbye => Remove(goodbye.Worker, "has left"));
        Receive<ListWorkers>(_ => Sender.Tell(new WorkerList(_dispatcher.Workers)));

        Receive<JobsChanged>(_ => ReadJobs());
        Receive<JobsRead>(Reconcile);
        Receive<RunOver>(Forget);

        Receive<StageOpened>(Open);
        Receive<UnitEnded>(End);
        Receive<StageReleased>(Broadcast);
        Receive<LookAgain>(_ => Dispatch());
        Receive<Patrol>(_ =>
        {
            foreach (Guid worker in _dispatcher.SilentWorkers(_clock.Elapsed))
                Remove(worker, "is lost");
            ReadJobs();
        });
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart() => Timers.StartPeriodicTimer(nameof(Patrol), new Patrol(), TimeSpan.Zero, PatrolInterval);

    protected override void PreRestart(Exception reason, object message)
    {
        _services.Log.Write($"The job supervisor restarts after an error: {reason}");
        base.PreRestart(reason, message);
    }

    protected override void PostStop()
    {
        foreach (CancellationTokenSource run in _runs.Values)
            run.Cancel();
    }

    private void Greet(Hello hello)
    {
        if (hello.Version != ClusterNode.Version)
            Sender.Tell(
                new Refusal($"The coordinator runs starfit {ClusterNode.Version}, not {hello.Version}. Install the same."));
        else if (hello.Database != _services.Database.Id)
            Sender.Tell(new Refusal("The coordinator uses another database. Give this worker the same --db."));
        else
            _units.Tell(new RollCall(hello.Worker));
    }

    private void Hear(WorkerStatus status)
    {
        _agents[status.Worker] = Sender;
        if (_dispatcher.Hear(status, _clock.Elapsed))
        {
            _services.Log.Write($"Worker {status.Name} has joined (threads: {status.Threads}).");
            ReadJobs();
        }

        foreach (Guid job in status.Jobs.Where(job => _runnable?.Contains(job) == false))
            Sender.Tell(new JobEnded(job));
        Dispatch();
    }

    private void Remove(Guid worker, string how)
    {
        _agents.Remove(worker);
        if (_dispatcher.Remove(worker, _clock.Elapsed) is { } name)
            _services.Log.Write($"Worker {name} {how}.");
        Dispatch();
    }

    /// <summary>One query at a time, so that an older answer never follows a newer one.</summary>
    private void ReadJobs()
    {
        _readAgain = _reading;
        if (_reading)
            return;
        _reading = true;
        ReadJobsAsync(_services.Database.Jobs).PipeTo(
            Self, failure: error => new JobsRead(null, error.GetBaseException().Message));
    }

    private static async Task<JobsRead> ReadJobsAsync(JobStore jobs)
    {
        foreach (Guid job in await jobs.AbandonedAsync(UploadTime, CancellationToken.None))
            await jobs.CancelAsync(job, CancellationToken.None);
        return new JobsRead(await jobs.RunnableAsync(CancellationToken.None), null);
    }

    private void Reconcile(JobsRead read)
    {
        _reading = false;
        if (_databaseIsAway != (read.Runnable is null))
            _services.Log.Write(_databaseIsAway ? "The database is back." : $"Waiting for the database: {read.Error}");
        _databaseIsAway = read.Runnable is null;
        if (read.Runnable is null)
            return;

        _runnable = [.. read.Runnable];
        foreach (Guid job in _runs.Keys.Except(_runnable))
        {
            _runs[job].Cancel();
            Broadcast(new JobEnded(job));
        }

        if (_agents.Count > 0)
            read.Runnable.Except(_runs.Keys).Take(MostRunningJobs - _runs.Count).ToList().ForEach(Start);
        if (_readAgain)
            ReadJobs();
    }

    private void Start(Guid job)
    {
        _runs[job] = new CancellationTokenSource();
        var run = new PlanRun(job, _services, Self, _runs[job].Token);
        Task.Run(run.RunAsync).PipeTo(Self, success: () => new RunOver(job, true), failure: _ => new RunOver(job, false));
    }

    /// <summary>A job that has not ended is found again by the next patrol.</summary>
    private void Forget(RunOver over)
    {
        _runs.Remove(over.Job);
        _openStages.Remove(over.Job);
        _dispatcher.Forget(over.Job);
        if (!over.JobHasEnded)
            return;
        Broadcast(new JobEnded(over.Job));
        ReadJobs();
    }

    private void Open(StageOpened stage)
    {
        if (!_runs.ContainsKey(stage.Job))
            return;
        _openStages[stage.Job] = stage.Over;
        _dispatcher.Open(stage.Job, stage.Stage, stage.Units);
        Dispatch();
    }

    private void End(UnitEnded ended)
    {
        if (_dispatcher.End(ended, _clock.Elapsed) is { } end && _openStages.Remove(end.Job, out TaskCompletionSource? stage))
        {
            if (end.Failure is null)
                stage.SetResult();
            else
                stage.SetException(end.Failure.ToException());
        }

        Dispatch();
    }

    private void Dispatch()
    {
        foreach (RunUnit order in _dispatcher.Assign(_clock.Elapsed))
            _units.Tell(order);
        if (_dispatcher.IsHoldingBack)
            Timers.StartSingleTimer(nameof(LookAgain), new LookAgain(), SecondLook);
    }

    private void Broadcast(IClusterMessage message)
    {
        foreach (IActorRef agent in _agents.Values)
            agent.Tell(message);
    }

    private sealed record Patrol;

    private sealed record LookAgain;

    private sealed record JobsRead(IReadOnlyList<Guid>? Runnable, string? Error);

    private sealed record RunOver(Guid Job, bool JobHasEnded);
}
