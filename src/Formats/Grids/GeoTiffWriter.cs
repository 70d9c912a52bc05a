using System.Runtime.InteropServices;
using System.Security;
using System.Text;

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

    private enum Tag : ushort
    {
        Width = 256,
        Height = 257,
        BitsPerSample = 258,
        Compression = 259,
        Photometric = 262,
        StripOffsets = 273,
        Bands = 277,
        RowsPerStrip = 278,
        StripLengths = 279,
        PlanarConfiguration = 284,
        ExtraSamples = 338,
        SampleFormat = 339,
        PixelScale = 33550,
        Tiepoint = 33922,
        GeoKeys = 34735,
        GdalMetadata = 42112,
        GdalNoData = 42113,
    }

    private enum FieldType : ushort
    {
        Text = 2,
        Short = 3,
        Long = 4,
        Double = 12,
        Long8 = 16,
    }

    /// <param name="stream">Takes the header, the bands one after the other from the north, and the directory.</param>
    /// <param name="grid">The grid.</param>
    /// <param name="big">Whether to write BigTIFF even though the grid fits a classic file.</param>
    public static void Write(Stream stream, Grid grid, bool big = false)
    {
        Grid[] bands = grid.Fields();
        long rowBytes = (long)grid.Spec.Columns * sizeof(double), dataBytes = rowBytes * grid.Spec.Rows * bands.Length;
        big |= dataBytes > MaxClassicBytes;
        using var writer = new BinaryWriter(stream, Encoding.UTF8, leaveOpen: true);
        int headerBytes = big ? 16 : 8;
        writer.Write(big ? "II+\0\b\0\0\0"u8 : "II*\0"u8);
        writer.Write(Offset(headerBytes + dataBytes, big));

        int stripRows = (int)Math.Clamp(StripBytes / rowBytes, 1, grid.Spec.Rows);
        List<long> offsets = [];
        List<long> lengths = [];
        long position = headerBytes;
        foreach (Grid band in bands)
        {
            for (int row = 0; row < grid.Spec.Rows; row++, position += rowBytes)
            {
                if (row % stripRows == 0)
                {
                    offsets.Add(position);
                    lengths.Add(rowBytes * Math.Min(stripRows, grid.Spec.Rows - row));
                }

                int first = (grid.Spec.Rows - 1 - row) * grid.Spec.Columns;
                writer.Write(MemoryMarshal.AsBytes(band.Values.AsSpan(first, grid.Spec.Columns)));
            }
        }

        Entry Offsets(Tag tag, params List<long> numbers) => new(
            tag, big ? FieldType.Long8 : FieldType.Long, numbers.Count, [.. numbers.SelectMany(number => Offset(number, big))]);
        Entry[] layout =
        [
            Entry.Of(Tag.Width, FieldType.Long, grid.Spec.Columns), Entry.Of(Tag.Height, FieldType.Long, grid.Spec.Rows),
            Entry.Of(Tag.RowsPerStrip, FieldType.Long, stripRows),
            Offsets(Tag.StripOffsets, offsets), Offsets(Tag.StripLengths, lengths),
        ];
        WriteDirectory(writer, [.. layout, .. Samples(bands), .. Place(grid.Spec)], position, big);
    }

    private static byte[] Offset(long number, bool big) => BitConverter.GetBytes(number)[..(big ? 8 : 4)];

    private static Entry Shorts(Tag tag, params ushort[] numbers) => Entry.Of(tag, FieldType.Short, numbers);

    private static Entry Text(Tag tag, string text) => Entry.Of(tag, FieldType.Text, Encoding.UTF8.GetBytes(text + '\0'));

    private static Entry[] Samples(Grid[] bands)
    {
        const ushort Uncompressed = 1, ZeroIsBlack = 1, BandAfterBand = 2, FloatingPoint = 3;
        ushort[] ForEach(ushort number) => [.. bands.Select(_ => number)];
        return
        [
            Shorts(Tag.Bands, (ushort)bands.Length), Shorts(Tag.BitsPerSample, ForEach(64)),
            Shorts(Tag.SampleFormat, ForEach(FloatingPoint)), Shorts(Tag.ExtraSamples, ForEach(0)[1..]),
            Shorts(Tag.Compression, Uncompressed), Shorts(Tag.Photometric, ZeroIsBlack),
            Shorts(Tag.PlanarConfiguration, BandAfterBand), Text(Tag.GdalNoData, "nan"), Text(Tag.GdalMetadata, Metadata(bands)),
        ];
    }

    /// <summary>The tiepoint is the north-west corner: of the first cell, or for gridline registration the first node.</summary>
    private static Entry[] Place(GridSpec spec)
    {
        const ushort ModelKey = 1024, Geographic = 2, RasterKey = 1025, Area = 1, Point = 2, SystemKey = 2048, Wgs84 = 4326;
        return
        [
            Entry.Of(Tag.PixelScale, FieldType.Double, spec.LongitudeStep, spec.LatitudeStep, 0),
            Entry.Of(Tag.Tiepoint, FieldType.Double, 0, 0, 0, spec.West, spec.North, 0),

            // The version and the number of keys; then each key, with its one value in place.
            Shorts(
                Tag.GeoKeys, 1, 1, 0, 3, ModelKey, 0, 1, Geographic, RasterKey, 0, 1, spec.Pixel ? Area : Point,
                SystemKey, 0, 1, Wgs84),
        ];
    }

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

    /// <summary>An entry holds its value if that fits in the room of an offset. Longer values follow the directory.</summary>
    private static void WriteDirectory(BinaryWriter writer, Entry[] all, long position, bool big)
    {
        Entry[] entries = [.. all.Where(entry => entry.Count > 0).OrderBy(entry => entry.Tag)];
        int room = big ? 8 : 4;
        byte[] count = BitConverter.GetBytes((long)entries.Length)[..(big ? 8 : 2)];
        long end = position + count.Length + (entries.Length * (4 + (2 * room))) + room;
        List<byte> values = [];
        writer.Write(count);
        foreach (Entry entry in entries)
        {
            writer.Write((ushort)entry.Tag);
            writer.Write((ushort)entry.Type);
            writer.Write(Offset(entry.Count, big));
            if (entry.Bytes.Length <= room)
            {
                writer.Write([.. entry.Bytes, .. new byte[room - entry.Bytes.Length]]);
                continue;
            }

            writer.Write(Offset(end + values.Count, big));
            values.AddRange([.. entry.Bytes, .. new byte[entry.Bytes.Length % 2]]);
        }

        writer.Write([.. Offset(0, big), .. values]);
    }

    private sealed record Entry(Tag Tag, FieldType Type, int Count, byte[] Bytes)
    {
        public static Entry Of<T>(Tag tag, FieldType type, params T[] values)
            where T : unmanaged => new(tag, type, values.Length, MemoryMarshal.AsBytes(values.AsSpan()).ToArray());
    }
}
