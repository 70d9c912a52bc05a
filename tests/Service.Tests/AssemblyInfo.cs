[assembly: AssemblyFixture(typeof(SharedSite))]
