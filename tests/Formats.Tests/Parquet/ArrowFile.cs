using ParquetSharp;
using ParquetSharp.IO;

namespace Starfit.Formats.Tests.Parquet;

/// <summary>Parquet as Apache Arrow's own library writes it, which is what pandas and R use.</summary>
internal static class ArrowFile
{
    /// <summary>Writes the columns in groups of the given number of rows.</summary>
    public static byte[] Write(
        Action<WriterPropertiesBuilder> configure, int groupRows, params (Column Column, Array Cells)[] columns)
    {
        using var builder = new WriterPropertiesBuilder();
        configure(builder);
        using WriterProperties properties = builder.Build();
        using var bytes = new MemoryStream();
        using (var output = new ManagedOutputStream(bytes, leaveOpen: true))
        using (var file = new ParquetFileWriter(output, [.. columns.Select(each => each.Column)], properties))
        {
            for (int first = 0; first < columns[0].Cells.Length; first += groupRows)
            {
                using RowGroupWriter group = file.AppendRowGroup();
                foreach ((_, Array cells) in columns)
                {
                    using LogicalColumnWriter writer = group.NextColumn().LogicalWriter();
                    writer.Apply(new Slice(cells, first, Math.Min(groupRows, cells.Length - first)));
                }
            }

            file.Close();
        }

        return bytes.ToArray();
    }

    public static (Column, Array) Of<T>(string name, T[] cells, LogicalType type = null) => (new Column<T>(name, type), cells);

    private sealed class Slice(Array cells, int first, int count) : ILogicalColumnWriterVisitor<bool>
    {
        public bool OnLogicalColumnWriter<TValue>(LogicalColumnWriter<TValue> writer)
        {
            writer.WriteBatch((TValue[])cells, first, count);
            return true;
        }
    }
}
