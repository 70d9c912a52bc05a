using Starfit.Benchmarks.Running;

namespace Starfit.Benchmarks.Transforms;

/// <summary>Times the transforms in this process.</summary>
internal static class TransformSuite
{
    public static Findings Run(Workbench bench, int repeats)
    {
        var findings = new Findings();
        SphereRace.Run(bench, repeats, findings);
        DomainRaces.OnRotations(repeats, findings);
        DomainRaces.OnBisphere(repeats, findings);
        findings.Paragraph($"Times are the best of {repeats}.");
        return findings;
    }
}
