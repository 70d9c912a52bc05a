using System.Security;
using System.Text;
using BitMiracle.LibTiff.Classic;

namespace Starfit.Formats.Grids;

/// <summary>
/// Writes a grid as a GeoTIFF of doubles on WGS 84, with a band for the field and one for each companion. Names, units and the
/// blank value go in GDAL's tags.
/// </summary>
internal static class GeoTiffWriter
{
    /// <summary>Offsets in a classic TIFF have 32 bits; this leaves room for the directory.</summary>
    private const long MaxClassicBytes = 4_000_000_000;

    /// <summary>Readers take a whole strip of rows at a time.</summary>
    private const int StripBytes = 1 << 16;

    private const TiffTag GdalMetadata = (TiffTag)42112;

    // The library's own handler prints to the console.
    static GeoTiffWriter() => Tiff.SetErrorHandler(new SilentHandler());

    /// <param name="stream">Must be able to seek. Takes the bands one after the other, each from the north.</param>
    /// <param name="grid">The grid.</param>
    /// <param name="big">Whether to write BigTIFF even though the grid fits a classic file.</param>
    public static void Write(Stream stream, Grid grid, bool big = false)
    {
        Grid[] bands = grid.Fields();
        int rows = grid.Spec.Rows;
        int rowBytes = grid.Spec.Columns * sizeof(double);
        int stripRows = Math.Clamp(StripBytes / rowBytes, 1, rows);
        big |= (long)rowBytes * rows * bands.Length > MaxClassicBytes;

        var output = new Output();
        using Tiff tiff = Tiff.ClientOpen("grid", big ? "w8" : "w", stream, output) ?? throw output.Failure();
        DescribeBands(tiff, bands, stripRows);
        Georeference(tiff, grid.Spec);
        byte[] strip = new byte[stripRows * rowBytes];
        int strips = 0;
        foreach (Grid band in bands)
        {
            for (int top = 0; top < rows; top += stripRows)
            {
                int count = Math.Min(stripRows, rows - top);
                for (int row = 0; row < count; row++)
                    Buffer.BlockCopy(band.Values, (rows - 1 - top - row) * rowBytes, strip, row * rowBytes, rowBytes);
                if (tiff.WriteRawStrip(strips++, strip, count * rowBytes) < 0)
                    throw output.Failure();
            }
        }

        if (!tiff.WriteDirectory())
            throw output.Failure();
    }

    private static void DescribeBands(Tiff tiff, Grid[] bands, int stripRows)
    {
        tiff.SetField(TiffTag.IMAGEWIDTH, bands[0].Spec.Columns);
        tiff.SetField(TiffTag.IMAGELENGTH, bands[0].Spec.Rows);
        tiff.SetField(TiffTag.ROWSPERSTRIP, stripRows);
        tiff.SetField(TiffTag.SAMPLESPERPIXEL, bands.Length);
        tiff.SetField(TiffTag.BITSPERSAMPLE, 64);
        tiff.SetField(TiffTag.SAMPLEFORMAT, SampleFormat.IEEEFP);
        tiff.SetField(TiffTag.PHOTOMETRIC, Photometric.MINISBLACK);
        tiff.SetField(TiffTag.PLANARCONFIG, PlanarConfig.SEPARATE);
        if (bands.Length > 1)
            tiff.SetField(TiffTag.EXTRASAMPLES, bands.Length - 1, new short[bands.Length - 1]);
        SetText(tiff, TiffTag.GDAL_NODATA, "nan");
        SetText(tiff, GdalMetadata, Metadata(bands));
    }

    /// <summary>The tiepoint is the north-west corner: of the first cell, or for gridline registration the first node.</summary>
    private static void Georeference(Tiff tiff, GridSpec spec)
    {
        SetArray(tiff, TiffTag.GEOTIFF_MODELPIXELSCALETAG, TiffType.DOUBLE, [spec.LongitudeStep, spec.LatitudeStep, 0]);
        SetArray(tiff, TiffTag.GEOTIFF_MODELTIEPOINTTAG, TiffType.DOUBLE, [0, 0, 0, spec.West, spec.North, 0]);
        SetArray<short>(tiff, TiffTag.GEOTIFF_GEOKEYDIRECTORYTAG, TiffType.SHORT,
        [
            1, 1, 0, 3, // Version 1.1.0, and three keys, each with its one value in place.
            1024, 0, 1, 2, // The model is geographic.
            1025, 0, 1, (short)(spec.Pixel ? 1 : 2), // A pixel is an area, or a point.
            2048, 0, 1, 4326, // The system is WGS 84.
        ]);
    }

    private static void SetArray<T>(Tiff tiff, TiffTag tag, TiffType type, T[] values)
    {
        Declare(tiff, tag, type);
        tiff.SetField(tag, values.Length, values);
    }

    /// <summary>GDAL reads UTF-8, and the library writes each character as its byte in Latin-1.</summary>
    private static void SetText(Tiff tiff, TiffTag tag, string text)
    {
        Declare(tiff, tag, TiffType.ASCII);
        tiff.SetField(tag, Encoding.Latin1.GetString(Encoding.UTF8.GetBytes(text)));
    }

    private static void Declare(Tiff tiff, TiffTag tag, TiffType type) => tiff.MergeFieldInfo(
        [new TiffFieldInfo(tag, -1, -1, type, FieldBit.Custom, okToChange: true, passCount: type != TiffType.ASCII, "")], 1);

    private static string Metadata(Grid[] bands)
    {
        // GDAL escapes an item's text once as a value and once more as XML, and undoes both.
        static string Item(string name, string place, string? text) => text is null ? "" : $"<Item name=\"{name}\"{place}>"
            + SecurityElement.Escape(SecurityElement.Escape(string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c))))
            + "</Item>";
        static string OfBand(Grid band, int index) =>
            Item("DESCRIPTION", $" sample=\"{index}\" role=\"description\"", band.Label.Name)
            + Item("UNITTYPE", $" sample=\"{index}\" role=\"unittype\"", band.Label.Units);

        string facts = string.Concat(bands[0].Label.Provenance().Select(fact => Item(fact.Key, "", fact.Text)));
        return $"<GDALMetadata>{facts}{string.Concat(bands.Select(OfBand))}</GDALMetadata>";
    }

    private sealed class SilentHandler : TiffErrorHandler
    {
        public override void ErrorHandler(Tiff tif, string method, string format, params object[] args)
        {
        }

        public override void WarningHandler(Tiff tif, string method, string format, params object[] args)
        {
        }
    }

    /// <summary>Leaves the stream open, and keeps the cause of a failed write, which the library drops.</summary>
    private sealed class Output : TiffStream
    {
        private IOException? _error;

        public IOException Failure() => _error ?? new IOException("The TIFF library refused the grid.");

        public override void Write(object clientData, byte[] buffer, int offset, int count)
        {
            try
            {
                base.Write(clientData, buffer, offset, count);
            }
            catch (IOException error)
            {
                _error ??= error;
                throw;
            }
        }

        public override void Close(object clientData)
        {
        }
    }
}
