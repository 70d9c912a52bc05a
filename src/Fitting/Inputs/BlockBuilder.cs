using Starfit.Engine.Blocks;
using Starfit.Formats.Rows;
using Starfit.Formats.Tables;

namespace Starfit.Fitting.Inputs;

/// <summary>
/// Gathers the batches of one input into full <see cref="ObservationBlock"/>s, and hands each over as it fills.
/// </summary>
/// <param name="store">Takes a block.</param>
/// <param name="refer">If given, takes in its place a block of a large file that can be read from there again.</param>
internal sealed class BlockBuilder(Func<byte[], BlockId> store, Func<IDistantBlock, BlockId>? refer = null)
{
    // So many blocks of an input are copied in any case, and a small file is then free to change during the job.
    private const int CopiedBlocks = 4;

    private readonly List<double[]> _columns = [];
    private List<BlockRef<ObservationBlock>> _blocks = [];
    private Schema? _schema;
    private int _rows;

    // Where the block's rows lie in their file, as long as they are all there unchanged.
    private RawRows? _verbatim;

    /// <summary>The role of what the reader gives as its values.</summary>
    public string ValueRole { get; init; } = ColumnNames.Value;

    public void Add(RowReader reader)
    {
        string?[] roles = [reader.Values is null ? null : ValueRole, reader.Weights is null ? null : ColumnNames.Weight];
        _schema = Schema.Of(reader.Coordinates.Length, [.. roles.OfType<string>()]);
        double[][] batch = [.. reader.Coordinates, .. new[] { reader.Values, reader.Weights }.OfType<double[]>()];
        while (_columns.Count < batch.Length)
            _columns.Add(GC.AllocateUninitializedArray<double>(ObservationBlock.Capacity));
        RawRows? raw = refer is null ? null : reader.Verbatim();
        for (int done = 0; done < reader.Count;)
        {
            int count = Math.Min(reader.Count - done, ObservationBlock.Capacity - _rows);
            for (int i = 0; i < batch.Length; i++)
                Array.Copy(batch[i], done, _columns[i], _rows, count);

            _verbatim = raw is null ? null
                : _rows == 0 ? raw with { First = raw.First + done, Count = count }
                : _verbatim?.First + _rows == raw.First + done ? _verbatim! with { Count = _rows + count }
                : null;
            done += count;
            _rows += count;
            if (_rows == ObservationBlock.Capacity)
                Flush();
        }
    }

    /// <summary>Returns the blocks of the input, in order, and makes the builder ready for the next.</summary>
    public List<BlockRef<ObservationBlock>> Finish()
    {
        if (_rows > 0)
            Flush();
        List<BlockRef<ObservationBlock>> blocks = _blocks;
        _blocks = [];
        return blocks;
    }

    private void Flush()
    {
        _blocks.Add(_verbatim is not null && _blocks.Count >= CopiedBlocks
            ? new(refer!(new RawBlock(_verbatim)))
            : store.Add(ObservationBlock.Encode(_schema!, _columns.Take(_schema!.Count), _rows)));
        _rows = 0;
    }
}
