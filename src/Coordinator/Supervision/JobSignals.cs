namespace Starfit.Coordinator.Supervision;

/// <summary>
/// Spares the parts of one coordinator a wait for each other. Whoever is woken asks the database, and also does so every second
/// unasked, since the change may have come through another coordinator.
/// </summary>
internal sealed class JobSignals
{
    private TaskCompletionSource _next = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>A job was submitted, cancelled or retried.</summary>
    public event Action? QueueChanged;

    /// <summary>Take this before reading the state, or an end between the two is missed.</summary>
    public Task NextEnd => Volatile.Read(ref _next).Task;

    public void Ended() => Interlocked.Exchange(ref _next, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();

    public void ChangedQueue() => QueueChanged?.Invoke();
}
