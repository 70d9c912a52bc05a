using System.Runtime.InteropServices;
using Starfit.Formats.Rows;
using Starfit.Numerics.Geometry;

namespace Starfit.Benchmarks.Data;

/// <summary>A value at a place in degrees, laid out as a row of a <c>.f64</c> file.</summary>
internal readonly record struct Sample(double Longitude, double Latitude, double Value)
{
    public Vec3 Point => LonLat.ToPoint(Longitude, Latitude);

    public static Sample[] Of(Func<Vec3, double> field, IEnumerable<Vec3> points) => [.. Each(field, points)];

    public static IEnumerable<Sample> Each(Func<Vec3, double> field, IEnumerable<Vec3> points) =>
        points.Select(point => At(point, field(point)));

    public static void Write(string path, IEnumerable<Sample> samples)
    {
        using FileStream file = File.Create(path);
        foreach (Sample[] some in samples.Chunk(2048))
            file.Write(MemoryMarshal.AsBytes(some.AsSpan()));
        file.Flush(flushToDisk: true);
    }

    /// <summary>The usable rows of any file that Starfit reads, grids included.</summary>
    public static List<Sample> Read(string path, ReadOptions? options = null)
    {
        using RowReader reader = RowReader.Open(path, CoordinateSystem.Sphere, options ?? new ReadOptions(), withValues: true);
        List<Sample> samples = [];
        while (reader.Read())
        {
            for (int row = 0; row < reader.Count; row++)
                samples.Add(new Sample(reader.Coordinates[0][row], reader.Coordinates[1][row], reader.Values![row]));
        }

        return samples;
    }

    public static double Rms(IEnumerable<double> errors) => Math.Sqrt(errors.Average(error => error * error));

    private static Sample At(Vec3 point, double value)
    {
        (double longitude, double latitude) = LonLat.Of(point);
        return new Sample(longitude, latitude, value);
    }
}
