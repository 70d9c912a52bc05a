using System.IO.Compression;
using ZstdSharp;

namespace Starfit.Formats.Parquet;

/// <summary>Unpacks a page, whose length is known beforehand.</summary>
internal static class Decompression
{
    /// <exception cref="InvalidDataException">The packed bytes do not fill <paramref name="plain"/>.</exception>
    /// <exception cref="NotSupportedException">The codec is not one that is read.</exception>
    public static void Unpack(Codec codec, ArraySegment<byte> packed, Span<byte> plain)
    {
        int length = plain.IsEmpty ? 0 : codec switch
        {
            Codec.Snappy => Snappy(new ByteReader(packed), plain),
            Codec.Lz4 => Lz4(new ByteReader(packed), plain),
            Codec.Gzip => Gzip(packed, plain),
            Codec.Zstd => Zstd(packed, plain),
            Codec.Brotli => BrotliDecoder.TryDecompress(packed, plain, out int written) ? written : -1,
            _ => throw new NotSupportedException($"the compression {codec}"),
        };
        ByteReader.Require(length == plain.Length);
    }

    private static int Gzip(ArraySegment<byte> packed, Span<byte> plain)
    {
        using var gzip = new GZipStream(new MemoryStream(packed.Array!, packed.Offset, packed.Count), CompressionMode.Decompress);

        // Reading on to the end makes the stream compare its checksum.
        int length = gzip.ReadAtLeast(plain, plain.Length, throwOnEndOfStream: false);
        return gzip.ReadByte() < 0 ? length : -1;
    }

    private static int Zstd(ReadOnlySpan<byte> packed, Span<byte> plain)
    {
        try
        {
            using var zstd = new Decompressor();
            return zstd.Unwrap(packed, plain);
        }
        catch (ZstdException)
        {
            return -1;
        }
    }

    /// <summary>The low two bits of each tag tell literal bytes from the three sizes of a copy.</summary>
    private static int Snappy(ByteReader packed, Span<byte> plain)
    {
        ByteReader.Require(packed.Varint() == plain.Length);
        int at = 0;
        while (!packed.Rest.IsEmpty)
        {
            int tag = packed.Byte(), size = tag >> 2;
            at = (tag & 3) switch
            {
                0 => Append(packed.Take(1 + (size < 60 ? size : packed.Fixed(size - 59))), plain, at),
                1 => Repeat(((tag >> 5) << 8) | packed.Byte(), 4 + (size & 7), plain, at),
                2 => Repeat(packed.Fixed(2), 1 + size, plain, at),
                _ => Repeat(packed.Fixed(4), 1 + size, plain, at),
            };
        }

        return at;
    }

    /// <summary>Each token gives the lengths of some literal bytes and of the copy that follows them, but for the last.</summary>
    private static int Lz4(ByteReader packed, Span<byte> plain)
    {
        static long Length(ref ByteReader reader, int start)
        {
            long length = start;
            for (int more = start == 15 ? 255 : 0; more == 255; length += more)
                more = reader.Byte();
            return length;
        }

        for (int at = 0; ;)
        {
            int token = packed.Byte();
            long literals = Length(ref packed, token >> 4);
            at = Append(packed.Take(literals), plain, at);
            if (packed.Rest.IsEmpty)
                return at;
            at = Repeat(packed.Fixed(2), 4 + Length(ref packed, token & 15), plain, at);
        }
    }

    private static int Append(ReadOnlySpan<byte> literal, Span<byte> plain, int at)
    {
        ByteReader.Require(literal.TryCopyTo(plain[at..]));
        return at + literal.Length;
    }

    /// <summary>Copies earlier bytes one at a time, since a copy may run on into what it has just written.</summary>
    private static int Repeat(long distance, long length, Span<byte> plain, int at)
    {
        ByteReader.Require(distance > 0 && distance <= at && length <= plain.Length - at);
        for (int end = at + (int)length; at < end; at++)
            plain[at] = plain[at - (int)distance];
        return at;
    }
}
