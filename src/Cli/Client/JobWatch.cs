using System.Text.Json.Nodes;
using Starfit.Engine.Planning;
using Starfit.Fitting.Jobs;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Client;

/// <summary>Follows a job on a cluster to its end.</summary>
internal static class JobWatch
{
    /// <summary>How often progress is shown. The end of the job is reported at once.</summary>
    private static readonly TimeSpan Beat = TimeSpan.FromSeconds(0.5);

    /// <summary>Returns the job as the API shows it, in whichever state it ended.</summary>
    public static async Task<JsonObject> WaitAsync(
        ApiClient api, Guid id, IProgress<StageProgress>? progress, CancellationToken cancellation)
    {
        string? lacked = null;
        while (true)
        {
            JsonObject job = await api.ShowAsync(id, Beat, cancellation);
            if (job["stage"] is JsonObject stage)
                progress?.Report(
                    new StageProgress((string)stage["title"]!, (int)stage["units_done"]!, (int)stage["units_total"]!));
            if ((string?)job["state"] is not ("queued" or "running"))
                return job;

            string? lacks = (string?)job["waiting_for"];
            if (lacks != lacked && lacks == "workers")
                api.Notices.WriteLine($"Job {id} is waiting: the cluster has no worker. Start one with 'starfit worker'.");
            if (lacks != lacked && lacks == "memory")
                api.Notices.WriteLine(
                    $"Job {id} is waiting for a worker with --memory {ByteSize.Format((long)job["memory_bytes"]!)}.");
            lacked = lacks;
        }
    }

    /// <summary>Throws what an in-process run of the job would have thrown, unless it succeeded.</summary>
    public static void RequireSuccess(JsonObject job)
    {
        if (job["error"] is JsonObject error)
            throw new JobFailure((string)error["kind"]!, (string)error["message"]!).ToException();
        if ((string?)job["state"] != "succeeded")
            throw new ComputationException($"Job {job["id"]} was cancelled.");
    }
}
