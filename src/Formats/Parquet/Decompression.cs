using System.IO.Compression;
using K4os.Compression.LZ4;
using ZstdSharp;

namespace Starfit.Formats.Parquet;

/// <summary>Unpacks a page of known length. Each codec has a method, so only its library is loaded.</summary>
internal static class Decompression
{
    /// <exception cref="InvalidDataException">The packed bytes do not fill <paramref name="plain"/>.</exception>
    /// <exception cref="NotSupportedException">The codec is not one that is read.</exception>
    public static void Unpack(Codec codec, ArraySegment<byte> packed, Span<byte> plain)
    {
        int length = plain.IsEmpty ? 0 : codec switch
        {
            Codec.Snappy => Snappy(packed, plain),
            Codec.Lz4 => Lz4(packed, plain),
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

    /// <summary>The library allocates the length that the data declare, so that is checked first.</summary>
    private static int Snappy(ReadOnlySpan<byte> packed, Span<byte> plain) =>
        new ByteReader(packed).Varint() == plain.Length ? Snappier.Snappy.Decompress(packed, plain) : -1;

    private static int Lz4(ReadOnlySpan<byte> packed, Span<byte> plain) => LZ4Codec.Decode(packed, plain);
}
