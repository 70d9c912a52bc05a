using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.OpenApi;
using Starfit.Coordinator.Api;
using Starfit.Coordinator.Datasets;
using Starfit.Coordinator.Jobs;
using Starfit.Coordinator.Services;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Common;
using Starfit.Storage.Postgres;
using Starfit.Storage.Schedules;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Starfit.Coordinator.Schedules;

internal sealed record NewSchedule(Schedule Schedule, IReadOnlyList<string> Warnings);

internal sealed class ScheduleRoutes(CoordinatorServices services, Scheduler scheduler)
{
    private const int MostKept = 100_000;
    private const int LongestWindow = 36_500;

    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(1);

    private readonly ScheduleStore _schedules = services.Database.Schedules;

    public void Map(IEndpointRouteBuilder api)
    {
        api.ServePages("GET schedules", "List the schedules, by name", ListAsync);
        api.Serve("POST schedules", "Add a schedule", AddAsync).TakesBody().Produces<NewSchedule>(Status201Created);
        api.ServeJson("GET schedules/{name}", "Show a schedule", FindAsync);
        api.ServeJson("DELETE schedules/{name}", "Remove a schedule and cancel its run; its models stay", RemoveAsync);
        api.ServeJson("POST schedules/{name}/pause", "Stop running by the clock", http => PauseAsync(http, true));
        api.ServeJson("POST schedules/{name}/resume", "Run by the clock again", http => PauseAsync(http, false));
        api.ServeJson("POST schedules/{name}/runs", "Run now, or once the run under way has ended", RequestAsync);
        api.ServePages("GET schedules/{name}/runs", "List the runs, newest first", RunsAsync);
        api.ServeJson("GET schedules/{name}/runs/{id}", "Show a run", ShowRunAsync)
            .Takes("wait", JsonSchemaType.Boolean, "Give an unfinished run up to a second to end.");
    }

    private static Schedule WithNextRun(Schedule schedule) =>
        schedule with { NextRun = schedule.Paused ? null : Timetable.Next(schedule, DateTimeOffset.UtcNow) };

    /// <summary>Checks a new schedule, and gives it both forms of its fit. It may bring either, or both.</summary>
    private static Schedule Complete(Schedule wanted, long memoryBytes, Action<string> warn)
    {
        if (wanted is not { Keep: >= 1 and <= MostKept, WindowDays: null or (>= 1 and <= LongestWindow) })
            throw new InputException($"`keep` must be from 1 to {MostKept}, and `window` from 1 to {LongestWindow} days.");
        if (Timetable.Next(wanted, DateTimeOffset.UtcNow) is null)
            warn($"`cron` '{wanted.Cron}' never comes.");

        var typed = new FitOrder(Names.Plain(wanted.Inputs), wanted.Reading, wanted.Request);
        FitOrder order = wanted.Arguments is null ? typed : RequestWords.ToOrder(Names.Plain(wanted.Arguments));
        if (RequestWords.Of(typed) is not ["fit"] && !RequestWords.Of(typed).SequenceEqual(RequestWords.Of(order)))
            throw new InputException("The arguments and the request are not the same fit. Give one of them.");
        if (order.Check(memoryBytes, warn).Reading.SaysHowToRead())
            throw Ingest.IdleOptions();
        return wanted with
        {
            Arguments = wanted.Arguments ?? RequestWords.Of(order),
            Inputs = order.Inputs,
            Reading = order.Reading,
            Request = order.Request,
        };
    }

    private Task<Page<Schedule>> ListAsync(HttpContext http) => http.PageAsync<Schedule>(
        async limit => [.. (await _schedules.ListAsync(http.After(), limit, http.RequestAborted)).Select(WithNextRun)],
        schedule => schedule.Name);

    private async Task<Schedule> FindAsync(HttpContext http) =>
        WithNextRun(await _schedules.FindAsync(http.Name(), http.RequestAborted)
        ?? throw new RefusalException(Status404NotFound, $"There is no schedule '{http.Name()}'. See 'starfit schedule list'."));

    /// <summary>
    /// Adding the same again does no harm. Other settings would make the kept work wrong, so they need a removal first.
    /// </summary>
    private async Task AddAsync(HttpContext http)
    {
        Schedule wanted = await http.BodyAsync<Schedule>();
        Names.Check(wanted.Name);
        bool gaveWords = wanted.Inputs.Count == 0;
        string Spell(string message) => gaveWords ? RequestWords.Spell(message, "cron", "timezone", "keep", "window") : message;
        List<string> warnings = [];
        try
        {
            wanted = Complete(wanted, await services.WorkerMemoryAsync(http.RequestAborted), text => warnings.Add(Spell(text)));
        }
        catch (InputException error)
        {
            throw new InputException(Spell(error.Message), error);
        }

        foreach (string name in wanted.Inputs.Select(input => IDatasetSource.NameIn(input)!))
        {
            if (await services.Database.Datasets.BatchesAsync(Names.Check(name), http.RequestAborted) is [])
                warnings.Add($"The data set '{name}' has no batch yet. Runs fail until 'starfit dataset add' gives it one.");
        }

        await _schedules.AddAsync(wanted, http.RequestAborted);
        Schedule? stored = await _schedules.FindAsync(wanted.Name, http.RequestAborted);
        if (stored is null || Settings(stored) != Settings(wanted))
            throw new RefusalException(
                Status409Conflict, $"A schedule '{wanted.Name}' exists. Remove it first; its models stay.");
        await scheduler.SetAsync(CancellationToken.None);
        http.Response.StatusCode = Status201Created;
        await http.JsonAsync(new NewSchedule(WithNextRun(stored), warnings));

        static string Settings(Schedule schedule) =>
            Queries.ToJson(schedule with { Paused = false, NextRun = null, LastRun = null });
    }

    private async Task<Schedule> RemoveAsync(HttpContext http)
    {
        Schedule schedule = await FindAsync(http);
        foreach (ScheduleRun run in await _schedules.RunsAsync(schedule.Name, null, 2, http.RequestAborted))
        {
            if (run is { FinishedAt: null, Job: { } job })
                await new JobService(services).CancelAsync(job, http.RequestAborted);
        }

        await _schedules.RemoveAsync(schedule.Name, http.RequestAborted);
        await scheduler.SetAsync(CancellationToken.None);
        return schedule;
    }

    private async Task<Schedule> PauseAsync(HttpContext http, bool paused)
    {
        await _schedules.PauseAsync(http.Name(), paused, http.RequestAborted);
        await scheduler.SetAsync(CancellationToken.None);
        return await FindAsync(http);
    }

    private async Task<ScheduleRun> RequestAsync(HttpContext http)
    {
        long id = await _schedules.RequestAsync((await FindAsync(http)).Name, http.RequestAborted);
        services.RunsAsked.Pulse();
        return await FindRunAsync(http, id);
    }

    private async Task<Page<ScheduleRun>> RunsAsync(HttpContext http)
    {
        string name = (await FindAsync(http)).Name;
        long? after = http.Query("after", 0, long.MaxValue);
        return await http.PageAsync(limit => _schedules.RunsAsync(name, after, limit, http.RequestAborted), run => run.Id);
    }

    private async Task<ScheduleRun> ShowRunAsync(HttpContext http)
    {
        long id = Requests.Number(http.Route("id"), "A run's id", 0, long.MaxValue);
        Task anEnd = services.RunsEnded.Next;
        if ((await FindRunAsync(http, id)).FinishedAt is null && http.Query("wait") == "true")
            await Task.WhenAny(anEnd, Task.Delay(LongestWait, http.RequestAborted));
        return await FindRunAsync(http, id);
    }

    private async Task<ScheduleRun> FindRunAsync(HttpContext http, long id) =>
        await _schedules.FindRunAsync(http.Name(), id, http.RequestAborted)
        ?? throw new RefusalException(Status404NotFound, $"The schedule '{http.Name()}' has been removed, or has no run {id}.");
}
