using Starfit.Cli;
using Starfit.Fitting.Jobs;
using Starfit.ToyMethod.Constant;

// Starfit with one more method. This line and the folder Constant are all that it takes.
[assembly: Method(typeof(ConstantMethod))]

return CommandLine.Run(args);
