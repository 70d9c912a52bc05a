namespace Starfit.Numerics.Transforms;

/// <summary>
/// Points of any domain, as one column for each coordinate, in degrees: longitude and latitude on the sphere. The arrays are
/// shared, and never changed.
/// </summary>
internal sealed class Nodes(params double[][] columns)
{
    public double[][] Columns => columns;

    public int Count => columns[0].Length;

    public long Bytes => (long)sizeof(double) * Count * columns.Length;

    public double[] this[int coordinate] => columns[coordinate];

    public Nodes Slice(Range rows) => new(Array.ConvertAll(columns, column => column[rows]));

    public Nodes Pick(int[] rows) => new(Array.ConvertAll(columns, column => Array.ConvertAll(rows, row => column[row])));
}
