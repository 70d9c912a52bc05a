using Starfit.Benchmarks.Running;

namespace Starfit.Benchmarks.Speed;

/// <summary>Times whole processes, file to file. Contenders take turns, so that a slow spell hits them all.</summary>
internal static class SpeedSuite
{
    private static readonly SpeedCase[] Cases = [new SmoothFitCase(), new AltimetryCase()];

    public static Findings Run(Workbench bench, int repeats)
    {
        var findings = new Findings();
        List<string[]> rows = [];
        foreach (SpeedCase work in Cases)
        {
            if (work.Missing is { } reason)
                findings.Paragraph($"Skipped: {work.Title}. {reason}.");
            else
                rows.AddRange(Run(bench, work, repeats, findings));
        }

        findings.Table(["Work", "Program", "Seconds", "Peak MB", "Rms error", "Peer's time ÷ ours", "Target", ""], rows);
        findings.Paragraph($"Times are the best of {repeats}.");
        return findings;
    }

    private static List<string[]> Run(Workbench bench, SpeedCase work, int repeats, Findings findings)
    {
        Race race = work.Prepare(bench);
        string? absent = race.Peer.Commands.Select(command => command[0]).FirstOrDefault(name => Workbench.Find(name) is null);
        if (absent is not null)
            findings.Paragraph($"{work.Title}: `{absent}` is not installed, so the targets are not judged.");

        List<Contender> contenders = [.. race.Entries.Select(entry => entry.Starfit)];
        if (absent is null)
            contenders.Add(race.Peer);
        Dictionary<Contender, Timing> timings = Time(bench, work.Title, contenders, repeats);

        Timing? peer = timings.GetValueOrDefault(race.Peer);
        List<string[]> rows = peer is null ? [] : [[work.Title, race.Peer.Name, .. peer.Cells(), "", "", ""]];
        foreach ((Contender starfit, SpeedTarget target) in race.Entries)
        {
            Timing ours = timings[starfit];
            double? speedup = peer?.Seconds / ours.Seconds;
            string verdict = peer is null
                ? ""
                : findings.Judge(speedup >= target.Speedup && (!target.NoLargerError || ours.Error <= peer.Error));
            string title = rows.Count == 0 ? work.Title : "";
            rows.Add([title, starfit.Name, .. ours.Cells(), $"{speedup:0.00×}", $"{target}", verdict]);
        }

        return rows;
    }

    private static Dictionary<Contender, Timing> Time(Workbench bench, string title, List<Contender> contenders, int repeats)
    {
        Dictionary<Contender, List<ProcessRun[]>> runs = contenders.ToDictionary(each => each, _ => new List<ProcessRun[]>());
        for (int round = 1; round <= repeats; round++)
        {
            Console.Error.WriteLine($"{title}: round {round} of {repeats}");
            foreach (Contender contender in contenders)
                runs[contender].Add([.. contender.Commands.Select(bench.Run)]);
        }

        return contenders.ToDictionary(each => each, each => new Timing(
            runs[each].Min(steps => steps.Sum(step => step.Seconds)),
            runs[each].Max(steps => steps.Max(step => step.PeakBytes)),
            each.Error?.Invoke()));
    }

    private sealed record Timing(double Seconds, long? PeakBytes, double? Error)
    {
        public string[] Cells() => [$"{Seconds:F2}", $"{PeakBytes >> 20}", $"{Error:0.0e0}"];
    }
}
