using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;

namespace Starfit.Formats.Plots;

/// <summary>Writes a canvas as an indexed-colour PNG.</summary>
internal static class PngWriter
{
    private static readonly uint[] CrcTable = MakeCrcTable();

    /// <summary>The facts are stored as Unicode text, whatever letters the picture could draw.</summary>
    public static void Write(Stream stream, Canvas canvas, byte[] palette, IEnumerable<(string Key, string Text)> facts)
    {
        const byte Bits = 8;
        const byte Indexed = 3;
        byte[] header = [0, 0, 0, 0, 0, 0, 0, 0, Bits, Indexed, 0, 0, 0];
        BinaryPrimitives.WriteInt32BigEndian(header, canvas.Width);
        BinaryPrimitives.WriteInt32BigEndian(header.AsSpan(4), canvas.Height);

        stream.Write([0x89, .. "PNG\r\n\u001A\n"u8]);
        WriteChunk(stream, "IHDR"u8, header);
        WriteChunk(stream, "PLTE"u8, palette);
        foreach ((string key, string text) in facts)
        {
            string keyword = char.ToUpperInvariant(key[0]) + key[1..];
            WriteChunk(stream, "iTXt"u8, Encoding.UTF8.GetBytes($"{keyword}\0\0\0\0\0{text.Replace('\0', ' ')}"));
        }

        WriteChunk(stream, "IDAT"u8, Compress(canvas));
        WriteChunk(stream, "IEND"u8, []);
    }

    /// <summary>
    /// Each row is stored less the row above it (the Up filter): neighbouring levels have neighbouring indices.
    /// </summary>
    private static ReadOnlySpan<byte> Compress(Canvas canvas)
    {
        const byte Up = 2;
        var packed = new MemoryStream();
        using (var deflate = new ZLibStream(packed, new ZLibCompressionOptions { CompressionLevel = 2 }, leaveOpen: true))
        {
            byte[] line = new byte[canvas.Width + 1];
            line[0] = Up;
            ReadOnlySpan<byte> above = new byte[canvas.Width];
            for (int y = 0; y < canvas.Height; y++)
            {
                ReadOnlySpan<byte> row = canvas.Row(y);
                for (int x = 0; x < row.Length; x++)
                    line[x + 1] = (byte)(row[x] - above[x]);
                deflate.Write(line);
                above = row;
            }
        }

        return packed.GetBuffer().AsSpan(0, (int)packed.Length);
    }

    private static void WriteChunk(Stream stream, ReadOnlySpan<byte> type, ReadOnlySpan<byte> data)
    {
        Span<byte> number = stackalloc byte[4];
        BinaryPrimitives.WriteInt32BigEndian(number, data.Length);
        stream.Write(number);
        stream.Write(type);
        stream.Write(data);
        BinaryPrimitives.WriteUInt32BigEndian(number, ~Crc(Crc(uint.MaxValue, type), data));
        stream.Write(number);
    }

    // System.IO.Hashing has this checksum too, but compiling its vector code costs more than summing one picture by table.
    private static uint Crc(uint crc, ReadOnlySpan<byte> bytes)
    {
        uint[] table = CrcTable;
        foreach (byte next in bytes)
            crc = table[(byte)(crc ^ next)] ^ (crc >> 8);
        return crc;
    }

    private static uint[] MakeCrcTable()
    {
        uint[] table = new uint[256];
        for (uint entry = 0; entry < table.Length; entry++)
        {
            table[entry] = entry;
            for (int bit = 0; bit < 8; bit++)
                table[entry] = (table[entry] >> 1) ^ ((table[entry] & 1) * 0xEDB88320);
        }

        return table;
    }
}
