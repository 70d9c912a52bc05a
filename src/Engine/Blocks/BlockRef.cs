namespace Starfit.Engine.Blocks;

/// <summary>Names a block that holds a <typeparamref name="T"/>. It travels as its <see cref="BlockId"/>.</summary>
internal readonly record struct BlockRef<T>(BlockId Id)
    where T : allows ref struct
{
    public static implicit operator BlockId(BlockRef<T> block) => block.Id;

    public override string ToString() => Id.ToString();
}

/// <summary>One unit of a stage, whose blocks are named by its <see cref="Part{T}"/>s.</summary>
internal readonly record struct UnitRef(string Stage, int Index)
{
    public BlockRef<T> Get<T>(Part<T> part)
        where T : allows ref struct => new(new BlockId(Stage, Index, part.Index));
}

/// <summary>One of the blocks that a kind of unit gives.</summary>
internal readonly record struct Part<T>(int Index)
    where T : allows ref struct
{
    /// <summary>A later one, where a unit gives a run of such parts.</summary>
    public static Part<T> operator +(Part<T> first, int steps) => new(first.Index + steps);
}
