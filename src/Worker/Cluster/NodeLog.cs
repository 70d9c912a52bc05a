namespace Starfit.Worker.Cluster;

/// <summary>What a node tells its operator: one line an event, with the time in UTC.</summary>
internal sealed class NodeLog(TextWriter target)
{
    private readonly TextWriter _target = TextWriter.Synchronized(target);

    public void Write(string message) =>
        _target.WriteLine(FormattableString.Invariant($"{DateTime.UtcNow:s}Z {message.ReplaceLineEndings(" ")}"));
}
