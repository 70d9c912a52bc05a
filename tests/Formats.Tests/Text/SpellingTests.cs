using System.Globalization;
using System.Text;
using CsCheck;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Tests.Text;

public sealed class SpellingTests
{
    [Fact]
    public void A_table_saved_again_in_any_way_gives_the_same_rows_in_any_locale_or_names_the_ambiguity()
    {
        static Gen<double> Rounded(double size) => Gen.Select(Property.Uniform(-size, size), Gen.Int[2, 6], Math.Round);
        var tables =
            from power in Gen.Int[0, 6]
            from rows in Gen.Select(Rounded(180), Rounded(90), Rounded(Math.Pow(10, power))).Array[3, 19]
            from bytes in SavedTable.Of(rows)
            from gzipped in Gen.Int[0, 9].Select(tenth => tenth == 0)
            from commas in Gen.Bool
            select (Rows: rows, Bytes: gzipped ? Reading.Gzip(bytes) : bytes, Commas: commas);
        using var folder = new ScratchFolder();
        int ambiguous = 0;

        tables.Check(1000, table =>
        {
            CultureInfo.CurrentCulture = table.Commas ? Reading.CommaCulture() : CultureInfo.InvariantCulture;
            try
            {
                Assert.Equal(table.Rows, Reading.OfFile(folder.Write("saved", table.Bytes)).Rows);
            }
            catch (InputException error) when (error.Message.Contains("half a letter may look like a bar"))
            {
                // The one ambiguity: in Shift JIS and GBK, a bar is also the second byte of some letters.
                ambiguous++;
            }
        });

        Assert.InRange(ambiguous, 0, 5);
    }

    [Theory]
    [InlineData("lon,lat,h\n10.5,20.5,\"1,234.5\"\n1,2,\"-1,234,567\"\n")]
    [InlineData("lon;lat;h\n10,5;20,5;1.234,5\n1;2;-1.234.567\n")]
    [InlineData("lon;lat;h\n10,5;20,5;1\u00A0234,5\n1;2;\u20131\u202F234\u202F567\n")]
    [InlineData("lon\tlat\th\n10.5\t20.5\t1'234.5\n1\t2\t-1\u2019234\u2019567\n")]
    public void Thousands_separators_that_leave_no_doubt_are_read(string text) =>
        Assert.Equal([(10.5, 20.5, 1234.5), (1, 2, -1234567)], Reading.Of(text).Rows);

    [Theory]
    [InlineData("lon,lat,h\n120.5W,30.25S,1\n10E,0,2\n5.5E,1N,3\n")]
    [InlineData("120:30W 30:15:00S 1\n10E 0N 2\n5:30E 1:00N 3\n")]
    [InlineData("Lat.;Long.;h\n30°15'00\"S;120°30'W;1\n0°N;10°E;2\nN 1° 0′;E 5,5°;3\n")]
    [InlineData("lon°,lat°,h\n-120.5°,-30°15',1\n10°,0°,2\n5.5°,1°,3\n")]
    public void Angles_may_have_hemispheres_minutes_and_seconds(string text) =>
        Assert.Equal([(-120.5, -30.25, 1), (10, 0, 2), (5.5, 1, 3)], Reading.Of(text).Rows);

    [Theory]
    [InlineData("\"lon\" \"lat\" \"h\"\n\"1\" 10 20 1.5\n\"2\" 30 40 2.5\n")]
    [InlineData("| lon | lat | h |\n|---|---|---|\n| 10 | 20 | 1.5 |\n| 30 | 40 | 2.5 |\n")]
    [InlineData("body earth\nstep 10.0\n\nlon lat h\n[deg] [deg] [m]\nend_of_head =====\n10 20 1.5\n30 40 2.5\n")]
    [InlineData("decimalLatitude\tdecimalLongitude\tzone\th\n20\t10\t33N\t1.5\n40\t30\t36N\t2.5\n")]
    public void The_layouts_of_other_programs_are_read(string text) =>
        Assert.Equal([(10, 20, 1.5), (30, 40, 2.5)], Reading.Of(text).Rows);

    [Theory]
    [InlineData("<NA>", "empty")]
    [InlineData("--", "empty")]
    [InlineData(".", "empty")]
    [InlineData("missing", "empty")]
    [InlineData("#DIV/0!", "nan")]
    [InlineData("-1.#IND", "nan")]
    [InlineData("1.#INF", "infinite")]
    public void Each_mark_for_no_number_is_counted_even_in_the_first_column(string mark, string reason)
    {
        Reading reading = Reading.Of($"h lon lat\n3 1 2\n{mark} 1 2\n");

        Assert.Equal(((1, 2, 3), 1), (Assert.Single(reading.Rows), reading.Dropped[reason]));
    }

    [Theory]
    [InlineData("30.5N 20.5W 1\n31N 21W 2\n", "column 1 holds latitudes")]
    [InlineData("lon (°W),lat,h\n20,30,1\n", "Make east and north positive")]
    [InlineData("lon,lat,h\n20W,30N,1\n21W,31N,1\n-22W,32N,1\n", "line 4: '-22W'")]
    [InlineData("lon,lat,h\n1,2,3\n1,2,4\n1,2,3E\n", "line 4: '3E'")]
    [InlineData("12:30:00 10 20 1\n12:31:00 11 21 2\n", "holds text such as '12:30:00'")]
    [InlineData("lon,lat,h\n1.5,2.5,3.5\n1.5,2.5,\"1,234\"\n", "line 3: '1,234'")]
    [InlineData("lon,lat,h\n1.5,2.5,3.5\n1.5,2.5,\"12,34.5\"\n", "line 3: '12,34.5'")]
    public void A_spelling_that_could_be_misread_is_refused(string text, string message) =>
        Assert.Contains(message, Reading.Refusal(text));

    [Fact]
    public void Windows_1252_keeps_the_signs_that_Latin_1_lacks()
    {
        Reading reading =
            Reading.Of(CodePagesEncodingProvider.Instance.GetEncoding(1252).GetBytes("lon;lat;d18O (‰)\n1;2;–3,5\n"));

        Assert.Equal(((1, 2, -3.5), "‰"), (Assert.Single(reading.Rows), reading.Units));
    }

    [Fact]
    public void A_row_that_lost_a_field_or_a_separator_is_never_misread()
    {
        Gen<string> cell = Property.Uniform(-80, 0).Select(number => number.ToString("F3", CultureInfo.InvariantCulture));

        Gen.Select(cell.List[4].Array[8], Gen.Char[" ,;\t"], Gen.Int[0, 7], Gen.Int[0, 2], Gen.Bool).Check(300, loss =>
        {
            (List<string>[] rows, char separator, int row, int column, bool onlySeparator) = loss;
            rows[row][column + 1] = (onlySeparator ? rows[row][column] : "") + rows[row][column + 1];
            rows[row].RemoveAt(column);

            string message = Reading.Refusal(string.Join('\n', rows.Select(cells => string.Join(separator, cells))));

            Assert.Contains($"line {row + 1}:", message);
        });
    }
}
