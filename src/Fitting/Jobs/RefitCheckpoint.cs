using Starfit.Engine.Blocks;

namespace Starfit.Fitting.Jobs;

/// <summary>What a fit left for the next fit with the same settings. It only saves work: no result depends on it.</summary>
/// <param name="Parts">The outputs of that fit whose names begin with <see cref="Prefix"/>, now inputs of this one.</param>
/// <param name="HeldBlocks">
/// How many of the first blocks of the new data are all the data of that fit. Zero where some of its data have gone.
/// </param>
/// <param name="HeldRows">The rows that were read to make those blocks.</param>
internal sealed record RefitCheckpoint(IReadOnlyDictionary<string, IReadOnlyList<BlockId>> Parts, int HeldBlocks, long HeldRows)
{
    /// <summary>The version of the parts' layout. Parts of another version are not read, which costs one full fit.</summary>
    public const int Format = 2;

    public const string Prefix = "kept:";

    /// <summary>The blocks of a part; none where the fit left no such part.</summary>
    public IReadOnlyList<BlockId> Part(string name) => Parts.GetValueOrDefault(name) ?? [];
}
