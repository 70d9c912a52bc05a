using Starfit.Engine.Blocks;
using Starfit.Numerics.Common;

namespace Starfit.Fitting.Jobs;

/// <summary>Why a job or a unit failed, in a form that crosses processes and comes back as the same exception.</summary>
internal sealed record JobFailure(string Kind, string Message)
{
    /// <summary>The data or the settings are at fault.</summary>
    public const string Input = "input";

    /// <summary>The computation gave no trustworthy result.</summary>
    public const string Computation = "computation";

    /// <summary>Anything else, such as a lack of memory. Only this kind may pass on another try.</summary>
    public const string Unexpected = "unexpected";

    /// <summary>Keeps a failure well within one message between nodes.</summary>
    private const int LongestMessage = 4000;

    public static JobFailure From(Exception error)
    {
        (string kind, string message) = error switch
        {
            InputException or MissingBlockException => (Input, error.Message),
            ComputationException => (Computation, error.Message),
            InsufficientMemoryException => (Unexpected, error.Message),
            _ => (Unexpected, $"{error.GetType().Name}: {error.Message}"),
        };
        return new JobFailure(kind, message[..Math.Min(message.Length, LongestMessage)]);
    }

    public Exception ToException() => Kind == Input ? new InputException(Message) : new ComputationException(Message);
}
