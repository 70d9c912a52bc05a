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

    private readonly double[]?[] _columns = new double[6][];
    private List<BlockId> _blocks = [];
    private bool _weighted;
    private int _rows;

    // Where the block's rows lie in their file, as long as they are all there unchanged.
    private RawRows? _verbatim;

    public void Add(RowReader reader)
    {
        double[]?[] batch =
            [reader.Coordinates[0], reader.Coordinates[1], reader.Values, reader.Weights, .. reader.Coordinates[2..]];
        _weighted = reader.Weights is not null;
        RawRows? raw = refer is null ? null : reader.Verbatim();
        for (int done = 0; done < reader.Count;)
        {
            int count = Math.Min(reader.Count - done, ObservationBlock.Capacity - _rows);
            for (int i = 0; i < batch.Length; i++)
            {
                if (batch[i] is not { } source)
                    continue;
                _columns[i] ??= GC.AllocateUninitializedArray<double>(ObservationBlock.Capacity);
                Array.Copy(source, done, _columns[i]!, _rows, count);
            }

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
    public List<BlockId> Finish()
    {
        if (_rows > 0)
            Flush();
        List<BlockId> blocks = _blocks;
        _blocks = [];
        return blocks;
    }

    private void Flush()
    {
        _blocks.Add(_verbatim is not null && _blocks.Count >= CopiedBlocks
            ? refer!(new RawBlock(_verbatim))
            : store(ObservationBlock.Encode(
                _rows, _columns[0]!, _columns[1]!, _columns[2], _weighted ? _columns[3] : null,
                [.. _columns[4..].OfType<double[]>()])));
        _rows = 0;
    }
}
