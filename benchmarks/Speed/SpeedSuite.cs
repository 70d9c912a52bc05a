using System.Text.Json.Nodes;
using Starfit.Benchmarks.Cluster;
using Starfit.Benchmarks.Running;
using Starfit.Benchmarks.Transforms;
using Starfit.Numerics.Common;

namespace Starfit.Benchmarks.Speed;

/// <summary>Races Starfit against its peers. Contenders take turns, so that a slow spell hits them all.</summary>
internal static class SpeedSuite
{
    /// <summary>Each case, with the row of each of its entries. A row may have several lines.</summary>
    private static readonly (SpeedCase Case, int[] Rows)[] Numbered =
    [
        (new SmoothFitCase(), [1, 2]),
        (new InterpolationCase(), [3]),
        (new DenseFitCase(), [4]),
        (new GrowthCase(), [4]),
        (new TransformCase(TransformWork.PoissonSum), [5]),
        (new TransformCase(TransformWork.SphereForward), [6]),
        (new TransformCase(TransformWork.SphereAdjoint), [6]),
        (new TransformCase(TransformWork.RotationsForward), [7]),
        (new TransformCase(TransformWork.RotationsAdjoint), [7]),
        (new TransformCase(TransformWork.BisphereForward), [8]),
        (new TransformCase(TransformWork.BisphereAdjoint), [8]),
        (new ClusterCase(), [9]),
    ];

    /// <summary>The numbered rows: those that are <paramref name="chosen"/>, or with null all.</summary>
    public static Findings RunRows(Workbench bench, int repeats, int[]? chosen)
    {
        int[] known = [.. Numbered.SelectMany(each => each.Rows).Distinct()];
        if (chosen?.Except(known).Any() == true)
            throw new InputException($"--rows: the rows are {string.Join(", ", known)}.");

        var findings = new Findings();
        List<RowResult> results = [];
        foreach ((SpeedCase work, int[] rows) in Numbered)
        {
            (int, int?)[] entries = [.. rows.Index().Where(entry => (chosen ?? known).Contains(entry.Item))
                .Select(entry => (entry.Index, (int?)entry.Item))];
            if (entries.Length > 0)
                results.AddRange(Run(bench, work, entries, repeats, findings));
        }

        return Tabulate(results, repeats, findings);
    }

    /// <summary>A case of one entry that has no number.</summary>
    public static Findings Run(Workbench bench, SpeedCase work, int repeats)
    {
        var findings = new Findings();
        return Tabulate(Run(bench, work, [(0, null)], repeats, findings), repeats, findings);
    }

    private static Findings Tabulate(IEnumerable<RowResult> results, int repeats, Findings findings)
    {
        string Verdict(RowResult row) => row.IsMet is { } met ? findings.Judge(met) : "not judged";
        findings.Table(RowResult.Header, results.Select(row => row.Cells(Verdict(row))));
        findings.Paragraph($"Times are the best of up to {repeats}.");
        return findings;
    }

    private static RowResult[] Run(
        Workbench bench, SpeedCase work, (int Index, int? Row)[] entries, int repeats, Findings findings)
    {
        if (work.Missing is { } reason)
        {
            findings.Paragraph($"Skipped: {work.Title}. {reason}.");
            return [];
        }

        Race race = work.Prepare(bench);
        using IDisposable? services = race.Services;
        List<Contender> contenders = [.. entries.Select(entry => race.Entries[entry.Index].Starfit)];
        if (race.Peer.Lacks is { } absent)
            findings.Paragraph($"{work.Title}: {absent} is not installed, so the target is not judged.");
        else
            contenders.Add(race.Peer);

        Dictionary<Contender, Timing> timings = Time(bench, work.Title, contenders, Math.Min(repeats, work.MostRepeats));
        Timing? peer = timings.GetValueOrDefault(race.Peer);
        return Array.ConvertAll(entries, entry =>
        {
            (Contender starfit, SpeedTarget target) = race.Entries[entry.Index];
            string title = starfit.Name == "" ? work.Title : $"{work.Title}: {starfit.Name}";
            return new RowResult(entry.Row, title, timings[starfit], race.Peer.Name, peer, target);
        });
    }

    private static Dictionary<Contender, Timing> Time(Workbench bench, string title, List<Contender> contenders, int repeats)
    {
        Dictionary<Contender, List<Timing>> runs = contenders.ToDictionary(each => each, _ => new List<Timing>());
        for (int round = 1; round <= repeats; round++)
        {
            Console.Error.WriteLine($"{title}: round {round} of {repeats}");
            foreach (Contender contender in contenders)
                runs[contender].Add(TimeOnce(bench, contender));
        }

        return contenders.ToDictionary(each => each, each => new Timing(
            runs[each].Min(run => run.Seconds),
            runs[each].Max(run => run.PeakBytes) + (each.ServiceBytes?.Invoke() ?? 0),
            each.Error?.Invoke() ?? runs[each].Max(run => run.Error)));
    }

    private static Timing TimeOnce(Workbench bench, Contender contender)
    {
        ProcessRun[] steps = [.. contender.Commands.Select(bench.Run)];
        JsonNode? told = contender.TimesItself ? JsonNode.Parse(steps[^1].Output) : null;
        double seconds = (double?)told?["seconds"] ?? steps.Sum(step => step.Seconds);
        return new Timing(seconds, steps.Max(step => step.PeakBytes), (double?)told?["error"]);
    }
}
