using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Starfit.Numerics;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Quintic;

namespace Starfit.Formats.Models;

/// <summary>A quintic spline in a <see cref="ModelFile"/>: its offset, vertices, corners and unknowns, as four sections.</summary>
internal static class SplineModel
{
    private const string Kind = "quintic-spline";

    /// <param name="spline">The spline.</param>
    /// <param name="description">What the header says of it, for people; reading depends on none of it.</param>
    public static byte[] Write(QuinticSpline spline, JsonObject description)
    {
        var header = (JsonObject)description.DeepClone();
        header.Insert(0, "kind", Kind);
        return ModelFile.Write(header, Bytes([spline.Offset]), Bytes(spline.Mesh.Vertices), Bytes(spline.Mesh.Corners), Bytes(spline.Unknowns));
    }

    /// <exception cref="InputException">The file holds another kind of model, or its sections do not make a spline.</exception>
    public static QuinticSpline Read(ModelFile file)
    {
        if (file.Header["kind"]?.ToString() != Kind)
            throw new InputException($"{file.Name} holds a kind of model that this Starfit does not know. Use a newer Starfit.");

        try
        {
            var mesh = new SphericalTriangulation(Section<Vec3>(file, 1), Section<int>(file, 2));
            return new QuinticSpline(mesh, Section<double>(file, 3), MemoryMarshal.Read<double>(file.Sections[0].Span));
        }
        catch (ArgumentException)
        {
            throw ModelFile.Damaged(file.Name, "its sections do not make a spline");
        }
    }

    private static byte[] Bytes<T>(T[] array)
        where T : unmanaged => MemoryMarshal.AsBytes(array.AsSpan()).ToArray();

    private static T[] Section<T>(ModelFile file, int index)
        where T : unmanaged => MemoryMarshal.Cast<byte, T>(file.Sections[index].Span).ToArray();
}
