using System.Diagnostics;
using Akka.Actor;
using Starfit.Coordinator.Services;
using Starfit.Storage.Jobs;
using Starfit.Worker.Cluster;

namespace Starfit.Coordinator.Supervision;

/// <summary>
/// The cluster singleton that runs the plans of unfinished jobs and carries out the <see cref="Dispatcher"/>'s orders.
/// It starts empty, and learns the jobs from the database and the workers from their greetings.
/// </summary>
internal sealed class JobSupervisor : ReceiveActor, IWithTimers
{
    /// <summary>Each running plan takes a thread. Further jobs stay queued.</summary>
    private const int MostRunningJobs = 64;

    private static readonly TimeSpan PollInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan CollectionInterval = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan DispatchPause = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan UploadTime = TimeSpan.FromDays(1);

    private readonly CoordinatorServices _services;
    private readonly IActorRef _units;
    private readonly Action _wake;
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly Dispatcher _dispatcher = new();
    private readonly Dictionary<Guid, IActorRef> _agents = [];
    private readonly Dictionary<Guid, (RunnableJob Job, CancellationTokenSource Stop)> _runs = [];
    private readonly Dictionary<Guid, TaskCompletionSource> _openStages = [];
    private HashSet<Guid>? _runnable;
    private Task _collection = Task.CompletedTask;
    private TimeSpan _lastPoll;
    private bool _reading;
    private bool _readAgain;

    public JobSupervisor(CoordinatorServices services, string version, IActorRef units)
    {
        IActorRef self = Self;
        _services = services;
        _units = units;
        _wake = () => self.Tell(new QueueChanged());

        Receive<Hello>(hello => Admit(hello, version));
        Receive<WorkerStatus>(Hear);
        Receive<Goodbye>(goodbye => Remove(goodbye.Worker, isLost: false));

        Receive<QueueChanged>(_ => ReadJobs());
        Receive<JobsRead>(Reconcile);
        Receive<RunOver>(Forget);

        Receive<StageOpened>(Open);
        Receive<UnitEnded>(End);
        Receive<StageReleased>(Broadcast);
        Receive<DispatchAgain>(_ => Dispatch());
        Receive<Poll>(_ => CheckWorkersAndJobs());
        Receive<CollectGarbage>(_ =>
        {
            if (_collection.IsCompleted)
                _collection = CollectGarbageAsync(services.Database.Jobs);
        });
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart()
    {
        _services.Signals.QueueChanged += _wake;
        Timers.StartPeriodicTimer(nameof(Poll), new Poll(), TimeSpan.Zero, PollInterval);
        Timers.StartPeriodicTimer(nameof(CollectGarbage), new CollectGarbage(), TimeSpan.Zero, CollectionInterval);
    }

    protected override void PreRestart(Exception reason, object message)
    {
        _services.Log.Warn("supervisor_restarted", "The job supervisor restarts after an error: {error}", reason);
        base.PreRestart(reason, message);
    }

    protected override void PostStop()
    {
        _services.Signals.QueueChanged -= _wake;
        foreach ((_, CancellationTokenSource stop) in _runs.Values)
            stop.Cancel();
    }

    /// <summary>Frees the blocks that no job can use any more. What an outage leaves undone, the next collection does.</summary>
    private static async Task CollectGarbageAsync(JobStore jobs)
    {
        foreach (Guid job in await jobs.AbandonedAsync(UploadTime, CancellationToken.None))
            await jobs.CancelAsync(job, CancellationToken.None);
        await jobs.DiscardAsync(null, CancellationToken.None);
    }

    private void Admit(Hello hello, string version)
    {
        string? refusal = ClusterNode.Mismatch(version, hello.Version)
            ?? (hello.Database == _services.Database.Id ? null : "The coordinator uses another database. Give the same `db`.");
        if (refusal is null)
            _units.Tell(new RollCall(hello.Worker));
        else
            Sender.Tell(new Refusal(refusal));
    }

    private void Hear(WorkerStatus status)
    {
        _agents[status.Worker] = Sender;
        if (_dispatcher.Hear(status, _clock.Elapsed))
        {
            _services.Workers.Own = _dispatcher.Workers;
            _services.Metrics.WorkerEvents.WithLabels("joined").Inc();
            _services.Log.Info("worker_joined", "Worker {worker} has joined (threads: {threads}).", status.Name, status.Threads);
            ReadJobs();
        }

        foreach (Guid job in status.Jobs.Where(job => _runnable?.Contains(job) == false))
            Sender.Tell(new JobEnded(job));
        Dispatch();
    }

    private void Remove(Guid worker, bool isLost)
    {
        _agents.Remove(worker);
        if (_dispatcher.Remove(worker, _clock.Elapsed) is not { } name)
            return;
        _services.Workers.Own = _dispatcher.Workers;
        _services.Metrics.WorkerEvents.WithLabels(isLost ? "lost" : "left").Inc();
        if (isLost)
        {
            _services.Log.Warn("worker_lost", "Worker {worker} is lost.", name);

            // Only the history is the poorer if this fails.
            _ = _services.Database.Attempts.LoseAsync(name, CancellationToken.None);
        }
        else
        {
            _services.Log.Info("worker_left", "Worker {worker} has left.", name);
        }

        Dispatch();
    }

    private void CheckWorkersAndJobs()
    {
        // After a pause of this process, the silence was its own.
        TimeSpan now = _clock.Elapsed;
        bool wasAwake = now - _lastPoll < 2 * PollInterval;
        _lastPoll = now;
        foreach (Guid worker in wasAwake ? _dispatcher.SilentWorkers(now) : [])
        {
            foreach (StageEnd end in _dispatcher.CountLosses(worker))
                Close(end);
            Remove(worker, isLost: true);
        }

        Dispatch();
        Send(_dispatcher.DoubleStragglers(now));
        _services.Workers.Own = _dispatcher.Workers;
        ReadJobs();
    }

    /// <summary>One query at a time, so that an older answer never follows a newer one.</summary>
    private void ReadJobs()
    {
        _readAgain = _reading;
        if (_reading)
            return;
        _reading = true;
        _services.Database.Jobs.RunnableAsync(CancellationToken.None)
            .PipeTo(Self, success: jobs => new JobsRead(jobs), failure: _ => new JobsRead(null));
    }

    private void Reconcile(JobsRead read)
    {
        _reading = false;
        if (read.Runnable is null)
            return;

        // A job that was cancelled and retried between two looks needs a new run too.
        _runnable = [.. read.Runnable.Select(job => job.Id)];
        foreach (RunnableJob over in _runs.Values.Select(run => run.Job).Except(read.Runnable))
        {
            _runs[over.Id].Stop.Cancel();
            Broadcast(new JobEnded(over.Id));
        }

        long? budget = WorkerRoster.LargestBudget(_dispatcher.Workers);
        read.Runnable.Where(job => !_runs.ContainsKey(job.Id) && job.MemoryBytes <= budget)
            .Take(MostRunningJobs - _runs.Count).ToList().ForEach(Start);
        if (_readAgain)
            ReadJobs();
    }

    private void Start(RunnableJob job)
    {
        _runs[job.Id] = (job, new CancellationTokenSource());
        var run = new PlanRun(job.Id, _services, Self, _runs[job.Id].Stop.Token);
        Task.Run(run.RunAsync).PipeTo(Self, success: () => new RunOver(job.Id, true), failure: _ => new RunOver(job.Id, false));
    }

    /// <summary>A job that has not ended is found again by the next poll.</summary>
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
        if (!_runs.TryGetValue(stage.Job, out (RunnableJob Job, CancellationTokenSource) run))
            return;
        _openStages[stage.Job] = stage.Over;
        _dispatcher.Open(stage.Job, stage.Stage, stage.Units, run.Job.MemoryBytes);
        Dispatch();
    }

    private void End(UnitEnded ended)
    {
        string outcome = ended.Outcome.ToString().ToLowerInvariant();
        _services.Metrics.Attempts.WithLabels(outcome).Inc();
        _services.Metrics.UnitSeconds.WithLabels(outcome).Inc(ended.Took.TotalSeconds);
        if (_dispatcher.End(ended, _clock.Elapsed) is { } end)
            Close(end);
        Dispatch();
    }

    private void Close(StageEnd end)
    {
        if (!_openStages.Remove(end.Job, out TaskCompletionSource? stage))
            return;
        if (end.Failure is null)
            stage.SetResult();
        else
            stage.SetException(end.Failure.ToException());
    }

    private void Dispatch()
    {
        Send(_dispatcher.Assign(_clock.Elapsed));
        if (_dispatcher.IsHoldingBack)
            Timers.StartSingleTimer(nameof(DispatchAgain), new DispatchAgain(), DispatchPause);
    }

    private void Send(IReadOnlyList<RunUnit> orders)
    {
        foreach (RunUnit order in orders)
            _units.Tell(order);
    }

    private void Broadcast(IClusterMessage message)
    {
        foreach (IActorRef agent in _agents.Values)
            agent.Tell(message);
    }

    private sealed record Poll;

    private sealed record CollectGarbage;

    private sealed record DispatchAgain;

    private sealed record QueueChanged;

    /// <summary>Null while the database is away.</summary>
    private sealed record JobsRead(IReadOnlyList<RunnableJob>? Runnable);

    private sealed record RunOver(Guid Job, bool JobHasEnded);
}
