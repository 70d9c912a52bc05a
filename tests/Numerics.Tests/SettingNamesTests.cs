using Starfit.Numerics.Common;

namespace Starfit.Numerics.Tests;

public class SettingNamesTests
{
    [Theory]
    [InlineData("`degree` 9: lower `degree`, or raise `unit_size`.", "--degree 9: lower --degree, or raise --unit-size.")]
    [InlineData("x`degree`y.csv and `degree`.csv have no rows.", "x`degree`y.csv and `degree`.csv have no rows.")]
    [InlineData("a`b.csv has no `rm` column. Give `degree`", "a`b.csv has no `rm` column. Give --degree")]
    public void Only_known_keys_that_stand_alone_are_spelled(string message, string expected) => Assert.Equal(
        expected, SettingNames.Spell(message, key => key is "degree" or "unit_size" ? SettingNames.AsOption(key) : null));
}
