using Starfit.Formats.NetCdf;
using Starfit.Formats.Text;
using Starfit.Numerics;

namespace Starfit.Formats.Tables;

/// <summary>Opens an input with the reader that its first bytes call for. Only <c>.f64</c> is known by its name.</summary>
internal static class TableFile
{
    /// <param name="path">A file, or "-" for standard input.</param>
    /// <param name="binaryWidth">The doubles in a row, should the file be <c>.f64</c>.</param>
    /// <param name="wantedNames">
    /// The column names that the user gave, which help to tell a header from a title or a comment.
    /// </param>
    public static Table Open(string path, int binaryWidth, IReadOnlyCollection<string> wantedNames)
    {
        InputStream stream = InputStream.Open(path);
        try
        {
            if (path.EndsWith(".f64", StringComparison.OrdinalIgnoreCase)
                || path.EndsWith(".f64.gz", StringComparison.OrdinalIgnoreCase))
                return new BinaryTable(stream, binaryWidth);

            bool classic = stream.Start is [(byte)'C', (byte)'D', (byte)'F', < 9, ..];
            if (classic || stream.Start is [0x89, (byte)'H', (byte)'D', (byte)'F', ..])
            {
                if (!stream.IsPlainFile)
                {
                    throw new InputException(
                        $"{stream.Name}: netCDF cannot be read from a pipe or gzipped. Save it as a plain file.");
                }

                stream.Dispose();
                return new CfTable(path, classic ? ClassicFile.Open(path) : Hdf5File.Open(path));
            }

            if (ForeignFormat(stream.Start) is { } format)
                throw new InputException($"{stream.Name} is {format}, which Starfit does not read. Save it as CSV or netCDF.");
            return new TextTable(stream, wantedNames);
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    private static string? ForeignFormat(ReadOnlySpan<byte> start) => start switch
    {
        [(byte)'P', (byte)'A', (byte)'R', (byte)'1', 0x15, ..] => "a Parquet file",
        [(byte)'P', (byte)'K', 3, 4, ..] => "a zip archive or a spreadsheet",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "an Excel workbook",
        [0x0E, 0x03, 0x13, 0x01, ..] => "an HDF4 file",
        _ => null,
    };
}
