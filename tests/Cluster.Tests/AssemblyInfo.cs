using Starfit.Cluster.Tests.Rigs;

[assembly: AssemblyFixture(typeof(SharedCluster))]
[assembly: TestCollectionOrderer(typeof(SlowestFirst))]

// The tests of faults mostly wait, so more of them run side by side than there may be cores.
[assembly: Xunit.v3.Parallelization(MaxThreads = 4)]
