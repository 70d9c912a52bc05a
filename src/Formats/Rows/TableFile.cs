using Starfit.Formats.Models;
using Starfit.Formats.NetCdf;
using Starfit.Formats.Parquet;
using Starfit.Formats.Tables;
using Starfit.Formats.Text;
using Starfit.Formats.Texture;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Rows;

/// <summary>Opens an input with the reader that its first bytes call for. Only <c>.f64</c> is known by its name.</summary>
internal static class TableFile
{
    private const string Convert = "Save it as CSV, netCDF or Parquet.";
    private const string Unpack = "Unpack it first, or pipe it in as '-'.";
    private const string Fetch = "Fetch the data themselves.";

    /// <summary>Files that people mistake for inputs: their first bytes, what they are, and the mend.</summary>
    private static readonly (string Start, string Kind, string Mend)[] Foreign =
    [
        ("PK\u0003\u0004", "a zip archive or a spreadsheet", Convert),
        ("\u00D0\u00CF\u0011\u00E0", "an Excel workbook", Convert),
        ("\u000E\u0003\u0013\u0001", "an HDF4 file", "Convert it with h4toh5."),
        ("II*\0", "a TIFF file", "Convert it with gdal_translate -of netCDF."),
        ("MM\0*", "a TIFF file", "Convert it with gdal_translate -of netCDF."),
        ("GRIB\0", "a GRIB file", "Convert it with gdal_translate -of netCDF."),
        ("\0\0'\n", "a shapefile", "Convert it with ogr2ogr -f CSV -lco GEOMETRY=AS_XY."),
        ("\u0093NUMPY", "a NumPy array", "Save it with tofile('NAME.f64')."),
        ("MATLAB 5.0 MAT", "a MATLAB file", Convert),
        ("MATLAB 7.3 MAT", "a MATLAB file", Convert),
        ("ARROW1\0", "an Arrow file", Convert),
        ("PARE\u0015", "an encrypted Parquet file", Convert),
        ("\u00FD7zXZ", "packed with xz", Unpack),
        ("BZh91AY", "packed with bzip2", Unpack),
        ("(\u00B5/\u00FD", "packed with zstd", Unpack),
        ("\u001F\u008B", "gzipped twice", Unpack),
        ("<!DOCTYPE html", "a web page", Fetch),
        ("<html", "a web page", Fetch),
        ("version https://", "a Git LFS pointer", Fetch),
    ];

    /// <param name="path">A file, or "-" for standard input.</param>
    /// <param name="binaryWidth">The doubles in a row, should the file be <c>.f64</c>.</param>
    /// <param name="wantedNames">
    /// The column names that the user gave, which help to tell a header from a title or a comment.
    /// </param>
    public static Table Open(string path, int binaryWidth, IReadOnlyCollection<string> wantedNames)
    {
        InputStream stream = InputStream.Open(path);
        Stream? whole = null;
        try
        {
            if (path.EndsWith(".f64", StringComparison.OrdinalIgnoreCase)
                || path.EndsWith(".f64.gz", StringComparison.OrdinalIgnoreCase))
                return new BinaryTable(stream, binaryWidth);

            string name = stream.Name;
            return stream.Start switch
            {
                [(byte)'C', (byte)'D', (byte)'F', < 9, ..] => new CfTable(name, new ClassicFile(name, whole = stream.Seekable())),
                [0x89, (byte)'H', (byte)'D', (byte)'F', ..] => new CfTable(name, new Hdf5File(name, whole = stream.Seekable())),
                [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < (byte)' ' and not (9 or 10 or 13), ..] =>
                    new ParquetTable(name, whole = stream.Seekable()),
                _ => Refusal(stream) is { } refusal
                    ? throw new InputException(refusal)
                    : (Table?)TextureTable.Open(stream) ?? new TextTable(stream, wantedNames),
            };
        }
        catch
        {
            whole?.Dispose();
            stream.Dispose();
            throw;
        }
    }

    private static string? Refusal(InputStream stream)
    {
        if (ModelFile.IsModel(stream.Start))
            return $"{stream.Name} is a Starfit model, not a table. Get its values with 'starfit eval' or 'starfit grid'.";
        string start = System.Text.Encoding.Latin1.GetString(stream.Start);
        return Foreign.Where(format => start.StartsWith(format.Start, StringComparison.OrdinalIgnoreCase))
            .Select(format => $"{stream.Name} is {format.Kind}, which Starfit does not read. {format.Mend}")
            .FirstOrDefault();
    }
}
