using System.Buffers.Binary;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;

namespace Starfit.Benchmarks.Data;

/// <summary>
/// The EGM96 geoid in metres, as the bicubic spline through PROJ's grid. Each meridian is continued over the poles into its
/// opposite, which makes the grid square and periodic both ways.
/// </summary>
internal sealed class Geoid
{
    private const int HeaderBytes = 40;

    private readonly int _size;
    private readonly double[] _coefficients;

    /// <summary>Reads a GTX file: south, west, two steps, rows and columns, then rows of floats; all big-endian.</summary>
    public Geoid()
    {
        ReadOnlySpan<byte> file = File.ReadAllBytes(FilePath);
        int rows = BinaryPrimitives.ReadInt32BigEndian(file[32..]);
        _size = BinaryPrimitives.ReadInt32BigEndian(file[36..]);
        double south = BinaryPrimitives.ReadDoubleBigEndian(file);
        double west = BinaryPrimitives.ReadDoubleBigEndian(file[8..]);
        if (south != -90 || west != -180 || _size != 2 * (rows - 1))
            throw new InputException($"{FilePath} is not the global grid that was expected.");

        _coefficients = new double[_size * _size];
        for (int node = 0; node < _coefficients.Length; node++)
        {
            (int row, int column) = Math.DivRem(node, _size);
            int stored = row < rows ? node : (_size - row) * _size + (column + _size / 2) % _size;
            _coefficients[node] = BinaryPrimitives.ReadSingleBigEndian(file[(HeaderBytes + sizeof(float) * stored)..]);
        }

        for (int row = 0; row < _size; row++)
            ToBSplines(row * _size, 1);
        for (int column = 0; column < _size; column++)
            ToBSplines(column, _size);
    }

    public static string FilePath =>
        Path.Join(Environment.GetEnvironmentVariable("PROJ_DATA") ?? "/usr/share/proj", "egm96_15.gtx");

    public double Height(Vec3 point)
    {
        (double longitude, double latitude) = LonLat.Of(point);
        double x = (longitude + 180) * _size / 360;
        double y = (latitude + 90) * _size / 360;
        double sum = 0;
        for (int row = (int)y - 1; row <= (int)y + 2; row++)
        {
            for (int column = (int)x - 1; column <= (int)x + 2; column++)
                sum += BSpline(y - row) * BSpline(x - column) * _coefficients[Wrap(row) * _size + Wrap(column)];
        }

        return sum;
    }

    private static double BSpline(double offset) =>
        (Math.Pow(Math.Max(2 - Math.Abs(offset), 0), 3) - 4 * Math.Pow(Math.Max(1 - Math.Abs(offset), 0), 3)) / 6;

    private int Wrap(int index) => (index + _size) % _size;

    /// <summary>
    /// Solves the periodic system (1, 4, 1)/6 along one line, as a recursion each way. Each runs up over the line's far end,
    /// where 40 steps forget the start to rounding.
    /// </summary>
    private void ToBSplines(int first, int stride)
    {
        const int RunUp = 40;
        double root = Math.Sqrt(3) - 2;
        foreach (int direction in (ReadOnlySpan<int>)[1, -1])
        {
            double carried = 0;
            for (int step = -RunUp; step < _size; step++)
            {
                ref double entry = ref _coefficients[first + stride * Wrap(direction * step)];
                carried = (1 - root) * entry + root * carried;
                if (step >= 0)
                    entry = carried;
            }
        }
    }
}
