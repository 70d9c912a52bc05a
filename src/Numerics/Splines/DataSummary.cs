namespace Starfit.Numerics.Splines;

/// <summary>What one pass over some measurements tells: their number, total weight, weighted mean and extremes.</summary>
internal readonly record struct DataSummary(long Rows, double TotalWeight, double Mean, double Minimum, double Maximum)
{
    public double MeanWeight => TotalWeight / Rows;

    /// <summary>The scale of tolerances; above zero even for constant data.</summary>
    public double Range => Maximum > Minimum ? Maximum - Minimum : Math.Max(Math.Abs(Mean), double.Epsilon);
}
