using Starfit.Engine.Planning;

namespace Starfit.Engine.Running;

/// <summary>Gives a plan a thread of its own, so that its context may block without holding up the thread pool.</summary>
internal static class PlanThread
{
    public static Task<JobResult> RunAsync(JobSpec job, IPlanContext context)
    {
        var outcome = new TaskCompletionSource<JobResult>(TaskCreationOptions.RunContinuationsAsynchronously);
        new Thread(Run, ThreadTeam.StackBytes) { IsBackground = true, Name = "starfit plan" }.Start();
        return outcome.Task;

        void Run()
        {
            try
            {
                outcome.SetResult(job.RunAsync(context).GetAwaiter().GetResult());
            }
            catch (Exception error)
            {
                outcome.SetException(error);
            }
        }
    }
}
