using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Common;
using Starfit.Numerics.Statistics;

namespace Starfit.Fitting.Methods.Splines.Robust;

/// <summary>One block of the data, and what the passes so far hold of its rows.</summary>
/// <param name="Data">The rows.</param>
/// <param name="RobustWeights">A <see cref="RobustWeight"/> for each row; null before the first pass.</param>
/// <param name="ControlShare">
/// The share of the rows that no screening pass fits, so that they show its error of prediction.
/// </param>
internal sealed record ScreenedBlock(
    BlockRef<ObservationBlock> Data, BlockRef<RobustWeight[]>? RobustWeights, double ControlShare)
{
    public ScreenedRows Read(IUnitContext context) =>
        new(context.Open(Data), RobustWeights is { } weights ? context.ReadSpan(weights) : [], ControlShare);
}

/// <summary>The rows of a <see cref="ScreenedBlock"/>.</summary>
internal readonly ref struct ScreenedRows(ObservationBlock data, ReadOnlySpan<RobustWeight> robustWeights, double controlShare)
{
    private readonly ReadOnlySpan<RobustWeight> _robustWeights = robustWeights;

    public ObservationBlock Data { get; } = data;

    public int Count => Data.Values.Length;

    public double Weight(int row) => Data.Weights.IsEmpty ? 1 : Data.Weights[row];

    public RobustWeight RobustWeight(int row) =>
        _robustWeights.IsEmpty ? Numerics.Statistics.RobustWeight.Untried : _robustWeights[row];

    /// <summary>
    /// A number from 0 to 1 that looks random, and depends on the row's content but not on its place in the input.
    /// </summary>
    public double UniformHash(int row)
    {
        ulong hash = Scramble.Of(BitConverter.DoubleToUInt64Bits(Data.Longitudes[row]));
        hash = Scramble.Of(hash + BitConverter.DoubleToUInt64Bits(Data.Latitudes[row]));
        return Scramble.Of(hash + BitConverter.DoubleToUInt64Bits(Data.Values[row])) / (double)ulong.MaxValue;
    }

    public bool IsControl(int row) => UniformHash(row) < controlShare;

    /// <summary>Whether the next screening pass fits the row.</summary>
    public bool IsTrusted(int row) => RobustWeight(row) is { IsOutlier: false, IsSuspect: false } && !IsControl(row);
}
