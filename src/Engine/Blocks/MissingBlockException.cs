namespace Starfit.Engine.Blocks;

/// <summary>A plan or a unit named a block that was never made, or that is released.</summary>
internal sealed class MissingBlockException(BlockId id) : Exception($"The job has no block {id}.");
