using System.CommandLine;

var root = new RootCommand("Fits smooth fields to scattered data on the sphere.");
Starfit.Cli.Service.ServiceCommands.All().ToList().ForEach(root.Add);
return await root.Parse(args).InvokeAsync(new InvocationConfiguration { ProcessTerminationTimeout = null });
