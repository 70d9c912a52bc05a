using System.Text.Json.Nodes;
using Starfit.Benchmarks.Cluster;
using Starfit.Benchmarks.Running;
using Starfit.Benchmarks.Transforms;
using Starfit.Numerics.Common;

namespace Starfit.Benchmarks.Speed;

/// <summary>Races Starfit against its peers. Contenders take turns, so that a slow spell hits them all.</summary>
internal static class SpeedSuite
{
    /// <summary>Each case, with the name of each of its entries. Several cases may share a name.</summary>
    private static readonly (SpeedCase Case, string[] Names)[] Cases =
    [
        (new RoughCase("10⁶", 1_000_000, noise: 0.02, step: 0.25), ["rough"]),
        (new RoughCase("2·10⁷", 20_000_000, noise: 0.02, step: 0.1), ["rough"]),
        (new RoughCase("2·10⁷", 20_000_000, noise: 0, step: 0.1), ["rough"]),
        (new SmoothFitCase(), ["given", "automatic"]),
        (new InterpolationCase(), ["interpolation"]),
        (new DenseFitCase(), ["dense"]),
        (new GrowthCase(), ["dense"]),
        (new TransformCase(TransformWork.PoissonSum), ["sum"]),
        (new TransformCase(TransformWork.SphereForward), ["sphere"]),
        (new TransformCase(TransformWork.SphereAdjoint), ["sphere"]),
        (new TransformCase(TransformWork.RotationsForward), ["rotations"]),
        (new TransformCase(TransformWork.RotationsAdjoint), ["rotations"]),
        (new TransformCase(TransformWork.BisphereForward), ["bisphere"]),
        (new TransformCase(TransformWork.BisphereAdjoint), ["bisphere"]),
        (new ClusterCase(), ["cluster"]),
    ];

    /// <summary>The cases that are <paramref name="chosen"/>, or with null all.</summary>
    public static Findings RunCases(Workbench bench, int repeats, string[]? chosen)
    {
        string[] known = [.. Cases.SelectMany(each => each.Names).Distinct()];
        if (chosen?.Except(known).Any() == true)
            throw new InputException($"--cases: the cases are {string.Join(", ", known)}.");

        var findings = new Findings();
        List<RowResult> results = [];
        foreach ((SpeedCase work, string[] names) in Cases)
        {
            int[] entries = [.. Enumerable.Range(0, names.Length).Where(entry => (chosen ?? known).Contains(names[entry]))];
            if (entries.Length > 0)
                results.AddRange(Run(bench, work, entries, repeats, findings));
        }

        return Tabulate(results, repeats, findings);
    }

    /// <summary>A case of one entry that is a suite of its own.</summary>
    public static Findings Run(Workbench bench, SpeedCase work, int repeats)
    {
        var findings = new Findings();
        return Tabulate(Run(bench, work, [0], repeats, findings), repeats, findings);
    }

    private static Findings Tabulate(IEnumerable<RowResult> results, int repeats, Findings findings)
    {
        string Outcome(RowResult row) => row.IsMet is { } met ? findings.Judge(met) : "not judged";
        findings.Table(RowResult.Header, results.Select(row => row.Cells(Outcome(row))));
        findings.Paragraph($"Times are the best of up to {repeats}.");
        return findings;
    }

    private static RowResult[] Run(Workbench bench, SpeedCase work, int[] entries, int repeats, Findings findings)
    {
        if (work.Missing is { } reason)
        {
            findings.Paragraph($"Skipped: {work.Title}. {reason}.");
            return [];
        }

        Race race = work.Prepare(bench);
        using IDisposable? services = race.Services;
        List<Contender> contenders = [.. entries.Select(entry => race.Entries[entry].Starfit)];
        if (race.Peer.Lacks is { } absent)
            findings.Paragraph($"{work.Title}: {absent} is not installed, so the target is not judged.");
        else
            contenders.Add(race.Peer);

        Dictionary<Contender, Timing> timings = Time(bench, work.Title, contenders, Math.Min(repeats, work.MostRepeats));
        Timing? peer = timings.GetValueOrDefault(race.Peer);
        return Array.ConvertAll(entries, entry =>
        {
            (Contender starfit, SpeedTarget target) = race.Entries[entry];
            string title = starfit.Name == "" ? work.Title : $"{work.Title}: {starfit.Name}";
            return new RowResult(title, timings[starfit], race.Peer.Name, peer, target);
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
