namespace Starfit.Numerics.Common;

/// <summary>
/// The data or the settings cannot be used. The message names the cause and the mend, and is shown to the user as it is.
/// Running the same work again cannot help.
/// </summary>
internal sealed class InputException(string message, Exception? inner = null) : Exception(message, inner);
