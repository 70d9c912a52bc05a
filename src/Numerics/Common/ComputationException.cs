namespace Starfit.Numerics.Common;

/// <summary>
/// Valid input led to a computation that gave no trustworthy result, such as an iteration that stalled.
/// The message is shown to the user as it is. Running the same work again cannot help.
/// </summary>
internal sealed class ComputationException(string message) : Exception(message);
