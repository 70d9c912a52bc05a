using System.Diagnostics;

namespace Starfit.Worker.Units;

/// <summary>The cores that this process has kept busy since the reading before, which is at least half a second ago.</summary>
internal sealed class LoadGauge
{
    private static readonly TimeSpan Shortest = TimeSpan.FromSeconds(0.5);

    private readonly Stopwatch _since = Stopwatch.StartNew();
    private TimeSpan _used = Environment.CpuUsage.TotalTime;
    private double _load;

    public double Read()
    {
        if (_since.Elapsed < Shortest)
            return _load;
        TimeSpan used = Environment.CpuUsage.TotalTime;
        _load = Math.Round((used - _used) / _since.Elapsed, 2);
        _used = used;
        _since.Restart();
        return _load;
    }
}
