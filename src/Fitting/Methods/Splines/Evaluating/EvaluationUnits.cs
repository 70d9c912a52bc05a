using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Formats.Grids;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;

namespace Starfit.Fitting.Methods.Splines.Evaluating;

/// <summary>The fields at the rows of one block.</summary>
internal sealed record TargetsUnit(SplineFields Fields, BlockRef<ObservationBlock> Targets) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        (double[], double[]) Degrees()
        {
            ObservationBlock rows = context.Open(Targets);
            return (rows.Longitudes.ToArray(), rows.Latitudes.ToArray());
        }

        ObservationBlock block = context.Open(Targets);
        return Fields.At(context, LonLat.ToPoints(block.Longitudes, block.Latitudes), inSequence: false, Degrees);
    }
}

/// <summary>The fields on consecutive rows of a grid.</summary>
internal sealed record GridRowsUnit(SplineFields Fields, GridSpec Grid, int FirstRow, int Rows) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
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

        return Fields.At(context, nodes.Span, inSequence: true, () => Grid.Degrees(FirstRow, Rows));
    }
}
