namespace Starfit.Engine.Blocks;

/// <summary>Names an immutable block of bytes within one job: a part of the result of one unit of one stage.</summary>
internal readonly record struct BlockId(string Stage, int Unit, int Part = 0)
{
    /// <summary>The stage name of the blocks that the submitter supplies.</summary>
    public const string InputStage = "input";

    public static BlockId Input(int index) => new(InputStage, index);

    public override string ToString() => FormattableString.Invariant($"{Stage}/{Unit}/{Part}");
}
