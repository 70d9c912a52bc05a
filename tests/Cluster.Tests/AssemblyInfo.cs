using Starfit.Cluster.Tests.Rigs;

[assembly: AssemblyFixture(typeof(SharedCluster))]
