using Hangfire;
using Hangfire.PostgreSql;
using Hangfire.PostgreSql.Factories;
using Hangfire.Server;
using Hangfire.Storage;
using Npgsql;
using Starfit.Coordinator.Services;
using Starfit.Storage;
using Starfit.Storage.Postgres;
using Starfit.Storage.Schedules;

namespace Starfit.Coordinator.Schedules;

/// <summary>
/// Hangfire, which keeps time for the schedules and repeats a webhook that fails. Its jobs only ask for runs, so a job that it
/// repeats does no harm. It is set up when first needed, which a cluster without schedules never does.
/// </summary>
internal sealed class Scheduler : IAsyncDisposable
{
    private const string IdPrefix = "refit ";

    private static readonly TimeSpan PollInterval = TimeSpan.FromSeconds(1);

    /// <summary>How long a lock or a fetched job outlasts a coordinator that was killed.</summary>
    private static readonly TimeSpan OrphanTimeout = TimeSpan.FromSeconds(15);

    private readonly CoordinatorServices _services;
    private readonly string _connection;
    private readonly Webhook _webhook;
    private readonly Lock _gate = new();
    private JobStorage? _storage;
    private BackgroundJobServer? _server;

    public Scheduler(CoordinatorServices services, string database, Webhook webhook)
    {
        NpgsqlConnectionStringBuilder settings = Database.Settings(database);
        settings.MaxPoolSize = 8;
        settings.MaxAutoPrepare = 0;
        settings.NoResetOnClose = false;
        _services = services;
        _connection = settings.ConnectionString;
        _webhook = webhook;
    }

    public JobStorage Storage
    {
        get
        {
            lock (_gate)
                return _storage ??= Open();
        }
    }

    /// <summary>Makes Hangfire's recurring jobs those of the schedules that are not paused.</summary>
    public async Task SetAsync(CancellationToken cancellation)
    {
        IReadOnlyList<Schedule> schedules = await _services.Database.Schedules.ListAsync(null, int.MaxValue, cancellation);
        if (schedules.Count > 0 || _storage is not null)
            await Task.Factory.StartNew(Set, cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    /// <summary>Has the webhook called, now or later.</summary>
    public void Alert(RefitAlert alert)
    {
        if (_webhook.IsSet)
            new BackgroundJobClient(Storage).Enqueue<Webhook>(
                hook => hook.PostAsync(Queries.ToJson(alert), CancellationToken.None));
    }

    public async ValueTask DisposeAsync()
    {
        _server?.SendStop();
        await Task.Run(() => _server?.Dispose());
        using var connection = new NpgsqlConnection(_connection);
        NpgsqlConnection.ClearPool(connection);
    }

    private PostgreSqlStorage Open()
    {
        var options = new PostgreSqlStorageOptions
        {
            SchemaName = "starfit_hangfire",
            QueuePollInterval = PollInterval,
            DistributedLockTimeout = OrphanTimeout,
            InvisibilityTimeout = OrphanTimeout,
            UseSlidingInvisibilityTimeout = true,
        };
        return new PostgreSqlStorage(new NpgsqlConnectionFactory(_connection, options), options);
    }

    /// <summary>
    /// A job that is already right is left alone, and so remembers a time that passed while no coordinator ran.
    /// </summary>
    private void Set()
    {
        lock (_gate)
        {
            var wanted = _services.Database.Schedules.ListAsync(null, int.MaxValue, CancellationToken.None)
                .GetAwaiter().GetResult().Where(schedule => !schedule.Paused).ToDictionary(schedule => IdPrefix + schedule.Name);
            var manager = new RecurringJobManager(Storage);
            using IStorageConnection connection = Storage.GetConnection();
            foreach (RecurringJobDto job in connection.GetRecurringJobs())
            {
                if (!wanted.TryGetValue(job.Id, out Schedule? schedule))
                    manager.RemoveIfExists(job.Id);
                else if (job.Job is not null && (job.Cron, job.TimeZoneId) == (schedule.Cron, Timetable.Zone(schedule).Id))
                    wanted.Remove(job.Id);
            }

            foreach ((string id, Schedule schedule) in wanted)
            {
                var options = new RecurringJobOptions
                {
                    TimeZone = Timetable.Zone(schedule),
                    MisfireHandling = MisfireHandlingMode.Relaxed,
                };
                manager.AddOrUpdate<Firing>(id, firing => firing.AskForRunAsync(schedule.Name, null!), schedule.Cron, options);
            }

            _server ??= new BackgroundJobServer(
                new BackgroundJobServerOptions
                {
                    WorkerCount = 2,
                    SchedulePollingInterval = PollInterval,
                    ShutdownTimeout = 2 * PollInterval,
                    Activator = new Instances(new Firing(_services), _webhook),
                },
                Storage);
        }
    }

    private sealed class Instances(params object[] instances) : JobActivator
    {
        public override object ActivateJob(Type jobType) => instances.First(jobType.IsInstanceOfType);
    }
}
