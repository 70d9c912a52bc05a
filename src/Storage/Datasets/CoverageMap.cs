using Starfit.Fitting.Inputs;

namespace Starfit.Storage.Datasets;

/// <summary>Which cells of 2° hold a site, as a string of 0s and 1s: rows from the north, each from 180° west.</summary>
internal sealed class CoverageMap
{
    public const int Columns = 180, Rows = 90;

    private readonly char[] _cells = [.. new string('0', Columns * Rows)];

    public static double Share(string cells) => cells.Chunk(Columns).Select(
        (row, index) =>
            row.Count(cell => cell == '1') * (double.CosPi((double)index / Rows) - double.CosPi((index + 1.0) / Rows)))
        .Sum() / (2 * Columns);

    public void Add(ObservationBlock block)
    {
        for (int i = 0; i < block.Longitudes.Length; i++)
        {
            int row = Math.Clamp((int)((90 - block.Latitudes[i]) * Rows / 180), 0, Rows - 1);
            _cells[(row * Columns) + ((int)((block.Longitudes[i] + 900) * Columns / 360) % Columns)] = '1';
        }
    }

    public override string ToString() => new(_cells);
}
