namespace Starfit.Coordinator.Supervision;

/// <summary>Wakes the requests that wait for a job when any job ends. They then ask the database.</summary>
internal sealed class JobSignals
{
    private TaskCompletionSource _next = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Take this before reading the state, or an end between the two is missed.</summary>
    public Task NextEnd => Volatile.Read(ref _next).Task;

    public void Ended() => Interlocked.Exchange(ref _next, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
}
