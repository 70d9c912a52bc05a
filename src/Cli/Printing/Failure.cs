using Starfit.Numerics.Common;

namespace Starfit.Cli.Printing;

/// <summary>Turns whatever ended a command into one message and an exit status.</summary>
internal static class Failure
{
    public const int JobFailed = 1;
    public const int BadInput = 2;

    /// <summary>What a shell reports for a process that Ctrl+C ended.</summary>
    public const int Interrupted = 130;

    public static int Report(Exception error)
    {
        while (error is AggregateException { InnerException: { } inner })
            error = inner;
        (int status, string message) = error switch
        {
            InputException => (BadInput, error.Message),
            OperationCanceledException => (Interrupted, "Interrupted. Nothing was written."),
            ComputationException or IOException or UnauthorizedAccessException => (JobFailed, error.Message),
            OutOfMemoryException =>
                (JobFailed, "Out of memory. Give a --memory that this machine has, or a coarser --resolution."),
            _ => (JobFailed, $"Internal error ({error.GetType().Name}): {error.Message} Set STARFIT_TRACE=1 to see where."),
        };
        Console.Error.WriteLine($"starfit: {Terminal.Printable(OptionNames.Spell(message))}");
        if (Environment.GetEnvironmentVariable("STARFIT_TRACE") == "1")
            Console.Error.WriteLine(error);
        return status;
    }
}
