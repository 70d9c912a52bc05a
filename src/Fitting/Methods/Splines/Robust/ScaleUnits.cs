using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Statistics;

namespace Starfit.Fitting.Methods.Splines.Robust;

/// <summary>The sizes of some residuals: those of controls, and those of other rows.</summary>
internal sealed record ResidualSample(Site[] Controls, Site[] Others) : IBlockContent<ResidualSample>
{
    public static ResidualSample Decode(BlockReader reader) => new(reader.Next<Site>().ToArray(), reader.Next<Site>().ToArray());

    public BlockWriter Encode(BlockWriter writer) => writer.Add(Controls).Add(Others);
}

/// <summary>The residuals of one block's controls, and of a share of its other rows.</summary>
internal sealed record ResidualSampleUnit(ScreenedBlock Rows, BlockRef<double[]> Fitted, double Share) : WorkUnit<ResidualSample>
{
    public override Block<ResidualSample> Compute(IUnitContext context)
    {
        ScreenedRows rows = Rows.Read(context);
        ReadOnlySpan<double> fitted = context.ReadSpan(Fitted);
        List<Site> controls = [];
        List<Site> others = [];
        for (int row = 0; row < rows.Count; row++)
        {
            bool isControl = rows.IsControl(row);
            if (isControl ? rows.RobustWeight(row).IsOutlier : rows.UniformHash(row) > Share)
                continue;
            Vec3 point = LonLat.ToPoint(rows.Data.Longitudes[row], rows.Data.Latitudes[row]);
            (isControl ? controls : others).Add(new Site(point, Math.Abs(rows.Data.Values[row] - fitted[row]), rows.Weight(row)));
        }

        return new ResidualSample([.. controls], [.. others]).ToBlock();
    }
}

internal sealed record ScaleContent(ResidualScale Scale) : IBlockContent<ScaleContent>
{
    public static ScaleContent Decode(BlockReader reader) => new(new ResidualScale(
        reader.NextValue<OverallScale>(), new SpreadMap(reader.Next<byte>().ToArray(), reader.Next<double>().ToArray())));

    public BlockWriter Encode(BlockWriter writer) => writer.AddValue(Scale.Overall).Add(Scale.Map.Axes).Add(Scale.Map.Numbers);
}

/// <summary>The <see cref="ResidualScale"/> of the samples of all blocks.</summary>
internal sealed record ScaleUnit(IReadOnlyList<BlockRef<ResidualSample>> Samples, double Rounding) : WorkUnit<ScaleContent>
{
    public override Block<ScaleContent> Compute(IUnitContext context)
    {
        ResidualSample[] samples = [.. Samples.Select(context.Decode)];
        Site[] others = [.. samples.SelectMany(sample => sample.Others)];
        Site[] controls = [.. samples.SelectMany(sample => sample.Controls)];
        return new ScaleContent(ResidualScale.Of(others, controls, Rounding)).ToBlock();
    }
}
