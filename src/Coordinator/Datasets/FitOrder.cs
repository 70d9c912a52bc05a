using Starfit.Fitting;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Numerics.Common;

namespace Starfit.Coordinator.Datasets;

/// <summary>A fit that the coordinator starts itself. It names no file, and its only output is the model.</summary>
/// <param name="Inputs">Such as <c>dataset:ssh</c>.</param>
internal sealed record FitOrder(IReadOnlyList<string> Inputs, ReadRequest Reading, FitRequest Request)
{
    public IEnumerable<string> Datasets() => Inputs.Select(input => IDatasetSource.NameIn(input)!);

    /// <summary>Checks the order without opening anything.</summary>
    /// <exception cref="InputException">It cannot be met, whatever the data.</exception>
    public FitPlanner Check(JobSetup setup)
    {
        if (Inputs.Count == 0)
            throw new InputException("The fit has no input. Name a data set, as dataset:NAME.");
        if (Inputs.FirstOrDefault(input => IDatasetSource.NameIn(input) is null) is { } file)
            throw new InputException($"The coordinator reads no file '{file}'. Use 'starfit dataset add', then dataset:NAME.");
        if (KernelText.Files(Request.Kernel).Length > 0 || Request.Inputs().Any(input => IDatasetSource.NameIn(input) is null))
        {
            throw new InputException(
                "The coordinator reads no file for `mesh` or `kernel`. Name a built-in one, or `mesh` dataset:NAME.");
        }

        IEnumerable<string> idle = Request.Tables().Select(table => table.Key)
            .Concat(Settings<RunRequest>.Given(Request).Select(setting => setting.Key));
        return idle.FirstOrDefault() is { } key
            ? throw new InputException($"`{key}` does not go with a fit that the coordinator starts. Leave it out.")
            : new FitPlanner(Request, Reading, setup);
    }

    /// <summary>The same, where there is no job yet.</summary>
    public FitPlanner Check(long memoryBytes, Action<string> warn) =>
        Check(new JobSetup(_ => throw new InvalidOperationException("A check stores no block."), memoryBytes, warn));
}
