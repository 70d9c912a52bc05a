using System.Diagnostics;

namespace Starfit.Benchmarks.Running;

internal static class Clock
{
    public static double Seconds(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    /// <summary>The least time of a short piece of work, which is repeated for about so long, and at least three times.</summary>
    public static double Best(Action work, double forSeconds)
    {
        double best = double.PositiveInfinity;
        for (int run = 0; run < 3 || forSeconds > 0; run++)
        {
            double seconds = Seconds(work);
            best = Math.Min(best, seconds);
            forSeconds -= seconds;
        }

        return best;
    }
}
