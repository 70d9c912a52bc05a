using Starfit.Benchmarks.Data;
using Starfit.Benchmarks.Dissertation;
using Starfit.Numerics.Common;
using Starfit.Numerics.Splines;

namespace Starfit.Benchmarks.Tests;

public sealed class DissertationTests
{
    [Theory]
    [InlineData("6.1", 9, 0)]
    [InlineData("6.2", 36, 2)]
    [InlineData("6.3", 12, 1)]
    [InlineData("6.4", 18, 0)]
    [InlineData("6.5", 9, 0)]
    public void The_published_table_is_reproduced(string number, int count, int apart)
    {
        Entry[] entries = [.. Chapter6.Tables.Single(table => table.Number == number).Rows.SelectMany(row => row.Entries)];

        Assert.Equal(count, entries.Count(entry => entry.Agreement != Agreement.None));
        Assert.Equal(apart, entries.Count(entry => entry.Agreement == Agreement.Apart));
        Assert.All(entries, entry =>
        {
            double ours = entry.Compute();
            Assert.True(entry.Accepts(ours), $"Ours is {ours}, and the published figure {entry.Published}.");
        });
    }

    [Fact]
    public void The_singular_entry_of_Table_6_5_is_refused_without_smoothing()
    {
        var refusal = Assert.Throws<InputException>(
            () => Experiment.LeastSquares(new FullSpace(4, 1, Nonhomogeneous: true), 2, Fields.Smooth));

        Assert.Contains("`smoothing`", refusal.Message);
    }

    [Theory]
    [InlineData(nameof(Agreement.Close), 1.029, 1.031)]
    [InlineData(nameof(Agreement.Close), 0.971, 0.969)]
    [InlineData(nameof(Agreement.Apart), 1.079, 1.081)]
    [InlineData(nameof(Agreement.AtMost), 0.5, 1.001)]
    [InlineData(nameof(Agreement.Exact), 1e-13, 1e-9)]
    public void A_comparison_fails_beyond_its_bound(string agreement, double within, double beyond)
    {
        var entry = new Entry(1, Enum.Parse<Agreement>(agreement), () => within);

        Assert.Equal([true, false, false], new[] { within, beyond, double.NaN }.Select(entry.Accepts));
    }
}
