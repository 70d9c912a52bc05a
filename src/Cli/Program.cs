return Starfit.Cli.CommandLine.Run(args);
