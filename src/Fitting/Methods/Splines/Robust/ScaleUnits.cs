using System.Runtime.InteropServices;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Statistics;

namespace Starfit.Fitting.Methods.Splines.Robust;

/// <summary>The sizes of the residuals of a share of one block's rows: those of the controls, and those of the others.</summary>
internal sealed record ResidualSampleUnit(ScreenedBlock Block, BlockId Fitted, double Share) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        ScreenedRows rows = Block.Read(context);
        ReadOnlySpan<double> fitted = MemoryMarshal.Cast<byte, double>(context.Read(Fitted));
        List<Site> controls = [], others = [];
        for (int row = 0; row < rows.Count; row++)
        {
            bool isControl = rows.IsControl(row);
            if (isControl ? rows.RobustWeight(row).IsOutlier : rows.Lot(row) > Share)
                continue;
            Vec3 point = LonLat.ToPoint(rows.Data.Longitudes[row], rows.Data.Latitudes[row]);
            (isControl ? controls : others).Add(new Site(point, Math.Abs(rows.Data.Values[row] - fitted[row]), rows.Weight(row)));
        }

        return [new BlockWriter().Add(controls.ToArray()).Add(others.ToArray()).ToBlock()];
    }
}

/// <summary>The <see cref="ResidualScale"/> of the results of <see cref="ResidualSampleUnit"/>s.</summary>
internal sealed record ScaleUnit(IReadOnlyList<BlockId> Samples, double Rounding) : WorkUnit
{
    public static ResidualScale Decode(byte[] block)
    {
        var reader = new BlockReader(block);
        return new ResidualScale(
            reader.NextValue<OverallScale>(), new SpreadMap(reader.Next<byte>().ToArray(), reader.Next<double>().ToArray()));
    }

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        List<Site> controls = [], others = [];
        foreach (BlockId sample in Samples)
        {
            var reader = new BlockReader(context.Read(sample));
            controls.AddRange(reader.Next<Site>());
            others.AddRange(reader.Next<Site>());
        }

        var scale = ResidualScale.Of([.. others], [.. controls], Rounding);
        return [new BlockWriter().AddValue(scale.Overall).Add(scale.Map.Axes).Add(scale.Map.Numbers).ToBlock()];
    }
}
