using System.CommandLine;

var root = new RootCommand("Fits smooth fields to scattered data on the sphere.");
return await root.Parse(args).InvokeAsync(new InvocationConfiguration { ProcessTerminationTimeout = null });
