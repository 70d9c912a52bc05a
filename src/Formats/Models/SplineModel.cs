using System.Text.Json.Nodes;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Uncertainty;

namespace Starfit.Formats.Models;

/// <summary>A fitted spline in a <see cref="ModelFile"/>. docs/model-file.md lists its sections.</summary>
internal static class SplineModel
{
    private const string QuinticKind = "quintic-spline";
    private const string BezierKind = "bezier-spline";

    public static bool Holds(ModelFile file) => file.Header["kind"]?.ToString() is QuinticKind or BezierKind;

    /// <param name="fit">The spline.</param>
    /// <param name="description">What the header says of it, for people; reading depends on none of it.</param>
    public static byte[] Write(FittedSpline fit, JsonObject description)
    {
        var header = (JsonObject)description.DeepClone();
        header.Insert(0, "kind", fit.Space.Full is null ? QuinticKind : BezierKind);
        double[] space = fit.Space.Full is { } full ? [full.Degree, full.Smoothness, fit.Space.Shape.Parts, full.OddWeight] : [];
        double[] numbers =
        [
            fit.Spline.Offset, fit.Penalty.Smoothing, fit.Penalty.Tension, fit.Rows, fit.MeanWeight, fit.WeightedSquares,
            .. space,
        ];
        SphericalTriangulation mesh = fit.Spline.Mesh;
        return ModelFile.Write(header, numbers, mesh.Vertices, mesh.Corners, fit.Spline.Unknowns, fit.Footprint, fit.FirstVertex);
    }

    /// <exception cref="InputException">The file holds another kind of model, or its sections do not make a spline.</exception>
    public static FittedSpline Read(ModelFile file)
    {
        if (!Holds(file))
            throw new InputException($"{file.Name} holds a kind of model that this Starfit does not know. Use a newer Starfit.");

        try
        {
            ArgumentOutOfRangeException.ThrowIfLessThan(file.Sections.Count, 6);
            if (file.Section<double>(0) is not [var offset, var lambda, var mu, var rows, var weight, var squares, .. var rest])
                throw new ArgumentException("Too few numbers.");

            var mesh = new SphericalTriangulation(file.Section<Vec3>(1), file.Section<int>(2));
            SplineSpace space = file.Header["kind"]!.ToString() == QuinticKind ? SplineSpace.Quintic : new(ReadSpace(rest));
            var fit = new FittedSpline
            {
                Spline = space.Create(mesh, file.Section<double>(3), offset),
                Space = space,
                Penalty = new Penalty(lambda, mu),
                Footprint = file.Section<SiteBin>(4),
                FirstVertex = file.Section<int>(5),
                Rows = (long)rows,
                MeanWeight = weight,
                WeightedSquares = squares,
            };
            return IsConsistent(fit) ? fit : throw new ArgumentException("An index is out of range.");
        }
        catch (ArgumentException)
        {
            throw ModelFile.Damaged(file.Name, "its sections do not make a spline");
        }
    }

    private static FullSpace ReadSpace(double[] numbers) =>
        numbers is [>= 1 and <= FullSpace.MaxDegree, >= 0 and <= FullSpace.MaxSmoothness, 1 or 2, > 0 and < 1, ..]
            ? new FullSpace((int)numbers[0], (int)numbers[1], numbers[2] == 2, numbers[3])
            : throw new ArgumentException("No such space.");

    private static bool IsConsistent(FittedSpline fit)
    {
        foreach (Vec3 vertex in fit.Spline.Mesh.Vertices)
        {
            if (!(Math.Abs(vertex.Dot(vertex) - 1) < 1e-9))
                return false;
        }

        foreach (SiteBin mark in fit.Footprint)
        {
            if ((uint)mark.Triangle >= (uint)fit.Spline.Mesh.TriangleCount)
                return false;
        }

        return fit.FirstVertex is [0, .., int end] && end == fit.Spline.Mesh.Vertices.Length
            && fit.FirstVertex.Zip(fit.FirstVertex.Skip(1)).All(range => range.First < range.Second);
    }
}
