using System.Runtime.InteropServices;
using Starfit.Engine.Blocks;
using Starfit.Formats.Rows;
using Starfit.Formats.Tables;

namespace Starfit.Fitting.Inputs;

/// <summary>
/// Positions without values, as blocks in the order read. The coordinates as the file gave them wait in a scratch file, to be
/// written beside the results.
/// </summary>
internal sealed class PointSet(IReadOnlyList<string> coordinateNames) : IDisposable
{
    private readonly FileStream _given = ScratchFile.Create();

    public IReadOnlyList<string> CoordinateNames => coordinateNames;

    /// <summary>Each has at least one row.</summary>
    public IReadOnlyList<BlockRef<ObservationBlock>> Blocks { get; private set; } = [];

    public RowCounts Rows { get; private set; } = RowCounts.None;

    /// <summary>Appends the given coordinates of the reader's batch, and the radii if it has them.</summary>
    public void Keep(RowReader reader)
    {
        double[][] given = reader.Values is null ? reader.Given : [.. reader.Given, reader.Values];
        int width = given.Length;
        double[] rows = new double[reader.Count * width];
        for (int column = 0; column < width; column++)
        {
            for (int row = 0; row < reader.Count; row++)
                rows[row * width + column] = given[column][row];
        }

        _given.Write(MemoryMarshal.AsBytes(rows.AsSpan()));
    }

    /// <summary>Takes the given coordinates of all rows from where they were kept.</summary>
    public void Restore(Action<Stream> copy)
    {
        copy(_given);
        _given.Position = 0;
    }

    public void Finish(IReadOnlyList<BlockRef<ObservationBlock>> blocks, RowReader reader)
    {
        Blocks = blocks;
        Rows = RowCounts.Of(reader);
        _given.Position = 0;
    }

    /// <summary>The given coordinates of the next rows, row after row.</summary>
    public double[] ReadGiven(int rows)
    {
        double[] coordinates = new double[rows * CoordinateNames.Count];
        _given.ReadExactly(MemoryMarshal.AsBytes(coordinates.AsSpan()));
        return coordinates;
    }

    public void Dispose() => _given.Dispose();
}
