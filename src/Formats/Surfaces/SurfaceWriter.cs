using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using Starfit.Numerics.Geometry;

namespace Starfit.Formats.Surfaces;

/// <summary>Writes a surface as Wavefront OBJ or binary PLY. Neither can quote text, so neither gets any of the user's.</summary>
internal static class SurfaceWriter
{
    private const string Axes = "x points to lon 0, lat 0 and z to the north pole";

    public static string[] Extensions => [".obj", ".ply"];

    /// <summary>Writes the format of one of the <see cref="Extensions"/> to a buffered stream.</summary>
    public static void Write(Stream stream, string extension, RadialSurface surface)
    {
        if (extension == ".obj")
            WriteObj(stream, surface);
        else
            WritePly(stream, surface);
    }

    private static void WriteObj(Stream stream, RadialSurface surface)
    {
        using var text = new StreamWriter(stream, leaveOpen: true);
        text.Write($"# {Axes}\n");
        foreach ((double x, double y, double z) in surface.Vertices)
            text.Write(string.Create(CultureInfo.InvariantCulture, $"v {x} {y} {z}\n"));
        foreach (int[] face in surface.Corners.Chunk(3))
            text.Write(string.Create(CultureInfo.InvariantCulture, $"f {face[0] + 1} {face[1] + 1} {face[2] + 1}\n"));
    }

    private static void WritePly(Stream stream, RadialSurface surface)
    {
        string header = FormattableString.Invariant($"""
            ply
            format binary_little_endian 1.0
            comment {Axes}
            element vertex {surface.Vertices.Length}
            property double x
            property double y
            property double z
            element face {surface.Corners.Length / 3}
            property list uchar int vertex_indices
            end_header

            """);
        stream.Write(Encoding.ASCII.GetBytes(header.ReplaceLineEndings("\n")));
        stream.Write(MemoryMarshal.AsBytes<Vec3>(surface.Vertices));
        for (int first = 0; first < surface.Corners.Length; first += 3)
        {
            stream.WriteByte(3);
            stream.Write(MemoryMarshal.AsBytes(surface.Corners.AsSpan(first, 3)));
        }
    }
}
