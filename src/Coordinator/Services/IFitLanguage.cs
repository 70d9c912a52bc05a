using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Formats.Rows;

namespace Starfit.Coordinator.Services;

/// <summary>
/// Reads the options of the command line, so that schedules, uploads and the dashboard take exactly those. The executable
/// supplies it. It opens no file, and refuses with an <see cref="InputException"/> any option that names one.
/// </summary>
internal interface IFitLanguage
{
    /// <summary>Reads options such as <c>value</c> and <c>where</c>.</summary>
    ReadOptions Reading(IReadOnlyList<string> options);

    /// <summary>Reads a command from <c>fit</c> on.</summary>
    FitOrder Fit(IReadOnlyList<string> arguments, long memoryBytes);
}

/// <summary>A fit whose options are sound, and whose data have not been looked at.</summary>
/// <param name="Datasets">The names of those that hold the observations.</param>
/// <param name="Plan">Makes the job, given a reader that takes data sets for it.</param>
internal sealed record FitOrder(
    IReadOnlyList<string> Datasets, ReadOptions Reading, Func<Func<ReadOptions, Ingest>, JobSpec> Plan);
