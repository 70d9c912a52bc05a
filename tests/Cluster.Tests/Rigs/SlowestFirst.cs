using Starfit.Cluster.Tests.Faults;
using Xunit.Sdk;
using Xunit.v3;

namespace Starfit.Cluster.Tests.Rigs;

/// <summary>Starts the long classes first, so that the run does not end with one of them waiting out timeouts alone.</summary>
public sealed class SlowestFirst : ITestCollectionOrderer
{
    /// <summary>From slow to slowest.</summary>
    private static readonly string[] Slow =
    [
        nameof(RecoveryTests), nameof(DatabaseFaultTests), nameof(MemoryTests), nameof(CoordinatorFaultTests),
        nameof(EndToEndTests), nameof(WorkerFaultTests),
    ];

    public IReadOnlyCollection<TTestCollection> OrderTestCollections<TTestCollection>(
        IReadOnlyCollection<TTestCollection> testCollections)
        where TTestCollection : ITestCollection =>
        [.. testCollections.OrderByDescending(each => Array.FindIndex(Slow, each.TestCollectionDisplayName.Contains))];
}
