using CsCheck;
using ParquetSharp;
using Starfit.Formats.Grids;
using Starfit.Formats.Output;
using Starfit.Formats.Parquet;
using Starfit.Numerics.Common;
using static Starfit.Formats.Tests.Parquet.ArrowFile;

namespace Starfit.Formats.Tests.Parquet;

public sealed class ParquetTests : IDisposable
{
    private static readonly Compression[] Codecs =
        [Compression.Uncompressed, Compression.Snappy, Compression.Gzip, Compression.Brotli, Compression.Zstd, Compression.Lz4];

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    public static TheoryData<int> Layouts => [.. Enumerable.Range(0, 6 * 2 * 3)];

    [Theory]
    [MemberData(nameof(Layouts))]
    public void Every_codec_page_version_and_encoding_gives_the_numbers_that_Arrow_wrote(int layout)
    {
        var tables =
            from rows in Gen.Int[1, 12_000]
            from groupRows in Gen.Int[(rows / 3) + 1, rows]
            from note in Cells(Gen.Int.Select(number => $"{number}"), rows)
            from lon in Cells(Property.Uniform(0, 360), rows)
            from lat in Cells(Property.Uniform(0, 90).Select(number => (float)number), rows)
            from values in ColumnOfEachType(rows)
            select (groupRows, note, lon, lat, values);

        // Each layout takes a table of its own.
        tables.Check(1, stream: (uint)layout, assert: table =>
        {
            string path = _folder.Write("a.parquet", Write(
                builder => Configure(builder, layout), table.groupRows,
                [Of("note", table.note), Of("lat", table.lat), Of("lon", table.lon), .. table.values]));

            Assert.All(table.values, value =>
            {
                double?[] expected = [.. value.Cells.Cast<object>().Select(Number)];
                Reading reading = Reading.OfFile(path, $"value={value.Column.Name}");
                Assert.True(
                    Enumerable.Range(0, expected.Length).Where(row => expected[row] is not null)
                        .Select(row => (table.lon[row], (double)table.lat[row], expected[row].Value)).SequenceEqual(reading.Rows),
                    value.Column.Name);
                Assert.Equal(expected.Count(cell => cell is null), reading.Dropped.GetValueOrDefault("empty"));
            });
        });
    }

    [Fact]
    public void Times_text_lists_and_the_index_of_pandas_are_not_taken_for_the_value()
    {
        byte[] file = Write(
            _ => { }, 2, Of("time", [DateTime.UnixEpoch]), Of("tags", [new[] { 1, 2 }]), Of("place", ["here"]),
            Of("Longitude", [1.0]), Of("Latitude", [2.0]), Of("depth (km)", [3.0]), Of("__index_level_0__", [7L]));

        Reading reading = Reading.Of(file);

        Assert.Equal(((1, 2, 3), "depth", "km"), (Assert.Single(reading.Rows), reading.Name, reading.Units));
        Assert.Contains(
            "place does not hold plain numbers",
            Assert.Throws<InputException>(() => Reading.Of(file, columns: "value=place")).Message);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData((1 << 17) + 5)]
    public void Arrow_reads_the_rows_the_units_and_the_origin_that_were_written(int rows)
    {
        var random = new Random(rows);
        string[] names = ["value", "east", .. Enumerable.Range(0, rows == 1 ? 20 : 0).Select(i => $"c{i}")];
        long[][] bits = [.. names.Select(_ => Enumerable.Range(0, rows).Select(_ => random.NextInt64()).ToArray())];
        using (FileStream stream = File.Create(_folder.PathOf("a.parquet")))
        {
            var writer = new RowWriter(stream, ".parquet", names);
            for (int row = 0; row < rows; row++)
                writer.Write([.. bits.Select(column => BitConverter.Int64BitsToDouble(column[row]))]);
            writer.Finish(new FieldLabel("Höhe", "µm", "A title", "A test", "inputs: a.csv"), [Companion.East]);
        }

        using ReaderProperties properties = ReaderProperties.GetDefaultReaderProperties();
        properties.EnablePageChecksumVerification();
        using var file = new ParquetFileReader(_folder.PathOf("a.parquet"), properties);

        Assert.All(names.Index(), column => Assert.True(bits[column.Index].SequenceEqual(ReadBits(file, column.Index))));
        Assert.Equal(names, names.Select((_, index) => file.FileMetaData.Schema.Column(index).Name));
        IReadOnlyDictionary<string, string> facts = file.FileMetaData.KeyValueMetadata;
        Assert.Equal(
            ("µm", "µm/rad", "Höhe", "inputs: a.csv"),
            (facts["units.value"], facts["units.east"], facts["long_name"], facts["history"]));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(5)]
    [InlineData(10)]
    [InlineData(12)]
    [InlineData(23)]
    [InlineData(30)]
    public void Damage_is_read_or_refused_but_never_crashes(int layout) => Assert.InRange(
        Reading.RefusedMutations(Small(layout), "value=wide", [0, 1, 2, 0x15, 0x19, 0x1C, 0x7F, 0x80, 0xFF], 400), 80, 399);

    [Fact]
    public void A_changed_value_is_noticed_where_pages_have_checksums()
    {
        byte[] file = Write(builder => builder.EnablePageChecksum().DisableStatistics(), 9, Of("lon", [1.0]), Of("lat", [2.0]),
            Of("value", [Math.PI]));
        file[file.AsSpan().IndexOf(BitConverter.GetBytes(Math.PI))] ^= 1;

        Assert.Contains("damaged", Assert.Throws<InputException>(() => Reading.Of(file)).Message);
    }

    [Fact]
    public void A_small_file_that_declares_endless_rows_is_refused()
    {
        static (int, object)[] Struct(params (int, object)[] fields) => fields;
        byte[] footer = ThriftWriter.Encode(Struct(
            (FileField.Schema, new List<object>
            {
                Struct((SchemaField.Children, 1)),
                Struct((SchemaField.Type, 5), (SchemaField.Repetition, 0), (SchemaField.Name, "lon")),
            }),
            (FileField.Rows, 1L << 30), (FileField.Groups, new List<object> { Struct((GroupField.Rows, 1L << 30)) })));
        byte[] file = [.. "PAR1"u8, 0x15, .. footer, .. BitConverter.GetBytes(footer.Length), .. "PAR1"u8];

        Assert.Contains("declares more than 268,435,456 rows", Assert.Throws<InputException>(() => Reading.Of(file)).Message);
    }

    internal static byte[] Small(int layout)
    {
        int[] rows = [.. Enumerable.Range(0, 90)];
        return Write(
            builder => Configure(builder.DisableStatistics(), layout), 50, Of("lon", [.. rows.Select(row => row / 7.0)]),
            Of("lat", [.. rows.Select(row => row % 5)]), Of("wide", [.. rows.Select(row => row % 9 == 0 ? null : (long?)row)]));
    }

    /// <summary>Runs and a few distinct values give the codecs and the dictionaries something to do.</summary>
    private static Gen<T[]> Cells<T>(Gen<T> cell, int rows) =>
        from pool in cell.Array[1, 2 * rows]
        from runs in Gen.Select(Gen.OneOf(pool), Gen.Frequency((9, Gen.Int[1, 4]), (1, Gen.Int[5, 30]))).Array[rows]
        select runs.SelectMany(run => Enumerable.Repeat(run.Item1, run.Item2)).Take(rows).ToArray();

    private static Gen<(Column Column, Array Cells)[]> ColumnOfEachType(int rows)
    {
        Gen<(Column, Array)> Named<T>(string name, Gen<T> cell, LogicalType type = null) =>
            Cells(cell, rows).Select(cells => Of(name, cells, type));
        return Gen.Select(
            Named("double", Property.Uniform(-0.5, 0.5).Nullable()),
            Named("int", Gen.Int.Uniform),
            Named("wide", Gen.Select(Gen.Long.Uniform, Gen.Int[0, 63], (bits, shift) => bits >> shift).Nullable()),
            Named("uint", Gen.UInt.Uniform),
            Named("short", Gen.Short[-300, 300].Nullable()),
            Named("flag", Gen.Bool.Nullable()),
            Named("decimal", Gen.Int[-9_999_999, 9_999_999].Select(number => number / 1000m), LogicalType.Decimal(20, 3)),
            Named("half", Property.Uniform(0, 1).Select(number => (Half)number)),
            (a, b, c, d, e, f, g, h) => new[] { a, b, c, d, e, f, g, h });
    }

    /// <summary>A layout counts through the codecs, the page versions, and dictionary, plain or special encodings.</summary>
    private static void Configure(WriterPropertiesBuilder builder, int layout)
    {
        builder.Compression(Codecs[layout % 6]).DataPagesize(4000).DictionaryPagesizeLimit(6000).WriteBatchSize(300);
        if (layout / 6 % 2 == 1)
            builder.DataPageVersion(ParquetDataPageVersion.V2).EnablePageChecksum();
        if (layout >= 12)
            builder.DisableDictionary();
        if (layout < 24)
            return;
        foreach (string name in new[] { "int", "wide", "uint" })
            builder.Encoding(name, ParquetSharp.Encoding.DeltaBinaryPacked);
        foreach (string name in new[] { "lon", "lat", "double", "short", "decimal", "half" })
            builder.Encoding(name, ParquetSharp.Encoding.ByteStreamSplit);
    }

    private static double? Number(object cell) =>
        cell switch { null => null, Half half => (double)half, _ => ((IConvertible)cell).ToDouble(null) };

    private static List<long> ReadBits(ParquetFileReader file, int column)
    {
        List<long> bits = [];
        for (int index = 0; index < file.FileMetaData.NumRowGroups; index++)
        {
            using RowGroupReader group = file.RowGroup(index);
            using LogicalColumnReader<double> reader = group.Column(column).LogicalReader<double>();
            bits.AddRange(reader.ReadAll((int)group.MetaData.NumRows).Select(BitConverter.DoubleToInt64Bits));
        }

        return bits;
    }
}
