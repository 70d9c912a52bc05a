namespace Starfit.Coordinator.Services;

/// <summary>
/// Spares the parts of one coordinator a wait for each other. Whoever is woken asks the database, and also does so every second
/// unasked, since the change may have come through another coordinator.
/// </summary>
internal sealed class JobSignals
{
    private readonly AsyncSignal _ends = new();

    /// <summary>A job was submitted, cancelled or retried.</summary>
    public event Action? QueueChanged;

    /// <summary>Take this before reading the state, or an end between the two is missed.</summary>
    public Task NextEnd => _ends.Next;

    public void Ended() => _ends.Pulse();

    public void ChangedQueue() => QueueChanged?.Invoke();
}
