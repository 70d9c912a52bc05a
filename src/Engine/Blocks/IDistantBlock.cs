namespace Starfit.Engine.Blocks;

/// <summary>A block that lies in a file, and is fetched each time that it is needed.</summary>
internal interface IDistantBlock
{
    int Length { get; }

    void CopyTo(Span<byte> target);
}
