using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Fits;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Numerics.Tests.Splines;

/// <summary>What a fit says when it has chosen its mesh from a sample. The held-out errors are made up.</summary>
public class SampledTuningTests
{
    [Theory]
    [InlineData(16 << 20, 1e-9, null, "give `resolution` 0.33")]
    [InlineData(1 << 20, 1e-9, null, null)]
    [InlineData(16 << 20, 10, null, null)]
    [InlineData(16 << 20, 1e-9, 1.0, null)]
    public async Task It_warns_only_where_the_sample_has_held_detail_back(
        int rows, double smoothing, double? resolution, string? expected)
    {
        var settings = new SplineSettings { Smoothing = smoothing, Tension = 0, Resolution = resolution };
        SplineSetup setup = await SplineSetup.ChooseAsync(
            new EvenRows(rows), settings, new DataSummary(rows, rows, 0, -1, 1),
            _ => Task.FromResult<(MeshSummary, int[])>((default, [0, 1])));

        if (expected is null)
            Assert.Null(setup.DetailWarning());
        else
            Assert.Contains(expected, setup.DetailWarning());
        Assert.Contains("stops at", (setup with { Mesh = setup.Mesh with { IsCapped = true } }).DetailWarning());
    }

    /// <summary>Global rows on a mesh of 1.3°, which predicts them no better when it is refined.</summary>
    private sealed class EvenRows(int rows) : ITuningWork
    {
        public Task<Survey> SurveyAsync(MeshRule? rule, Penalty? penalty)
        {
            MeshRule pilot = MeshRule.For(0.023, penalty);
            return Task.FromResult(new Survey(pilot, 46_080, 46_080, pilot.Resolution(), 0.002, rows / (4 * Math.PI), 1));
        }

        public Task<double[][]> ValidateAsync(Survey survey, PatchSet set, Penalty[] penalties) =>
            Task.FromResult<double[][]>([Array.ConvertAll(penalties, _ => 0.01)]);
    }
}
