using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Methods.Splines.Evaluating;
using Starfit.Formats.Models;
using Starfit.Formats.Output;

namespace Starfit.Fitting.Methods.Splines.Robust;

/// <summary>The data beside a model's values at their sites, as outputs whose blocks make up a CSV file.</summary>
internal sealed class ResidualTable(IPlanContext context, IReadOnlyList<ScreenedBlock> blocks, BlockRef<double[]>[] fitted)
{
    /// <summary>The name of the output that lists every row.</summary>
    public const string Residuals = "residuals";

    /// <summary>The name of the output that lists the outliers.</summary>
    public const string Outliers = "outliers";

    public static async Task<ResidualTable> EvaluateAsync(
        IPlanContext context, BlockRef<ModelFile> model, IReadOnlyList<ScreenedBlock> blocks)
    {
        var fields = new SplineFields(model, new());
        UnitRef[] units = await fields.EvaluateAsync(context, "fitted", "Evaluating", blocks.Select(block => block.Data));
        return new ResidualTable(context, blocks, SplineFields.Values(units));
    }

    public Task<BlockRef<byte[]>[]> ListAsync(bool onlyOutliers)
    {
        string name = onlyOutliers ? Outliers : Residuals;
        return context.ComputeAsync(
            name, $"Listing {name}", blocks.Select((block, i) => new ResidualRowsUnit(block, fitted[i], onlyOutliers, i == 0)));
    }
}

/// <summary>One block's lines of a <see cref="ResidualTable"/>. The numbers read back to the same bits.</summary>
internal sealed record ResidualRowsUnit(ScreenedBlock Rows, BlockRef<double[]> Fitted, bool OnlyOutliers, bool WithHeader)
    : WorkUnit<byte[]>
{
    private static readonly string[] Columns = ["lon", "lat", "value", "fitted", "residual", "robust_weight"];

    public override Block<byte[]> Compute(IUnitContext context)
    {
        ScreenedRows rows = Rows.Read(context);
        ReadOnlySpan<double> fitted = context.ReadSpan(Fitted);
        bool withWeights = Rows.RobustWeights is not null && !OnlyOutliers;
        using var text = new MemoryStream();
        var writer = new RowWriter(text, ".csv", withWeights ? Columns : Columns[..^1]);
        if (!WithHeader)
            text.SetLength(0);
        for (int row = 0; row < rows.Count; row++)
        {
            if (OnlyOutliers && !rows.RobustWeight(row).IsOutlier)
                continue;
            double value = rows.Data.Values[row];
            ReadOnlySpan<double> cells =
            [
                rows.Data.Longitudes[row], rows.Data.Latitudes[row], value, fitted[row], value - fitted[row],
                rows.RobustWeight(row).Weight,
            ];
            writer.Write(withWeights ? cells : cells[..^1]);
        }

        return new Block<byte[]>(text.ToArray());
    }
}
