namespace Starfit.Formats.Parquet;

// The numbers that Apache Parquet's format gives to its codes, and to those fields of its structures that Starfit uses.

internal enum PhysicalType
{
    Boolean, Int32, Int64, Int96, Float, Double, ByteArray, FixedByteArray,
}

internal enum Repetition
{
    Required, Optional, Repeated,
}

internal enum PageType
{
    Data, Index, Dictionary, DataV2,
}

internal enum PageEncoding
{
    Plain = 0,
    PlainDictionary = 2,
    RunLength = 3,
    BitPacked = 4,
    DeltaBinaryPacked = 5,
    DeltaByteArray = 7,
    RunLengthDictionary = 8,
    ByteStreamSplit = 9,
}

internal enum Codec
{
    None, Snappy, Gzip, Lzo, Brotli, HadoopLz4, Zstd, Lz4,
}

internal static class FileField
{
    public const int Version = 1, Schema = 2, Rows = 3, Groups = 4, Facts = 5, Writer = 6;
}

internal static class FactField
{
    public const int Key = 1, Text = 2;
}

internal static class SchemaField
{
    public const int Type = 1, Length = 2, Repetition = 3, Name = 4, Children = 5, Converted = 6, Scale = 7, Logical = 10;
}

internal static class GroupField
{
    public const int Chunks = 1, Bytes = 2, Rows = 3;
}

internal static class ChunkField
{
    public const int OtherFile = 1, Offset = 2, Details = 3;
}

internal static class DetailField
{
    public const int Type = 1, Encodings = 2, Path = 3, Codec = 4, Cells = 5, PlainBytes = 6, StoredBytes = 7;
    public const int FirstDataPage = 9, DictionaryPage = 11;
}

internal static class PageField
{
    public const int Type = 1, PlainBytes = 2, StoredBytes = 3, Checksum = 4, Data = 5, Dictionary = 7, DataV2 = 8;
}

/// <summary>Of a data page of the first version. A dictionary page has the first two.</summary>
internal static class DataField
{
    public const int Cells = 1, Encoding = 2, DefinitionEncoding = 3, RepetitionEncoding = 4;
}

internal static class DataV2Field
{
    public const int Cells = 1, Encoding = 4, DefinitionBytes = 5, RepetitionBytes = 6, IsCompressed = 7;
}
