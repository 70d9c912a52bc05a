using System.Runtime.InteropServices;
using Starfit.Formats.Grids;
using Starfit.Formats.Models;
using Starfit.Jobs.Observations;
using Starfit.Jobs.Planning;
using Starfit.Numerics;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Quintic;

namespace Starfit.Jobs.Splines.Evaluating;

/// <summary>A unit that gives a model's values at some points, as bare doubles.</summary>
internal abstract record EvaluationUnit(BlockId Model) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        QuinticSpline spline = context.Cached(
            $"model {Model}",
            () => SplineModel.Read(ModelFile.Read(context.Read(Model), "The model")),
            read => read.Mesh.Bytes + (8L * read.Unknowns.Length));
        return [MemoryMarshal.AsBytes(spline.Evaluate(Locate(context, spline.Mesh)).AsSpan()).ToArray()];
    }

    protected abstract LocatedPoints Locate(IUnitContext context, SphericalTriangulation mesh);
}

internal sealed record TargetsUnit(BlockId Model, BlockId Targets) : EvaluationUnit(Model)
{
    protected override LocatedPoints Locate(IUnitContext context, SphericalTriangulation mesh)
    {
        var block = new ObservationBlock(context.Read(Targets));
        return LocatedPoints.Scattered(mesh, LonLat.ToPoints(block.Longitudes, block.Latitudes));
    }
}

/// <summary>Consecutive rows of a grid.</summary>
internal sealed record GridRowsUnit(BlockId Model, GridSpec Grid, int FirstRow, int Rows) : EvaluationUnit(Model)
{
    private const int NodesPerUnit = 1 << 17;

    /// <summary>Evaluates a grid in a stage of the given name, and returns its blocks in order.</summary>
    public static async Task<IReadOnlyList<BlockId>> RunAsync(IPlanContext context, string stage, BlockId model, GridSpec grid)
    {
        int rows = Math.Max(1, NodesPerUnit / grid.Columns);
        List<WorkUnit> units = [];
        for (int row = 0; row < grid.Rows; row += rows)
            units.Add(new GridRowsUnit(model, grid, row, Math.Min(rows, grid.Rows - row)));
        return await context.RunAsync(stage, "Evaluating the grid", units);
    }

    protected override LocatedPoints Locate(IUnitContext context, SphericalTriangulation mesh)
    {
        var meridians = new Vec3[Grid.Columns];
        for (int column = 0; column < meridians.Length; column++)
            meridians[column] = LonLat.ToPoint(Grid.Longitude(column), 0);

        using Rented<Vec3> nodes = new(Rows * meridians.Length);
        for (int row = 0; row < Rows; row++)
        {
            (double cos, _, double sin) = LonLat.ToPoint(0, Grid.Latitude(FirstRow + row));
            Span<Vec3> line = nodes.Span.Slice(row * meridians.Length, meridians.Length);
            for (int column = 0; column < line.Length; column++)
                line[column] = new Vec3(cos * meridians[column].X, cos * meridians[column].Y, sin);
        }

        return LocatedPoints.InSequence(mesh, nodes.Span);
    }
}
