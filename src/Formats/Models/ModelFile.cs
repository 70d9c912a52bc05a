using System.Buffers.Binary;
using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Unicode;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Models;

/// <summary>
/// The container of every kind of model: a signature, a version, a JSON header, sections of bytes and a checksum.
/// docs/model-file.md gives the layout.
/// </summary>
internal sealed class ModelFile
{
    public const int Version = 1;

    private const int PreambleLength = 16;
    private const int ChecksumLength = 8;

    private ModelFile(string name, JsonObject header, List<ReadOnlyMemory<byte>> sections)
    {
        Name = name;
        Header = header;
        Sections = sections;
    }

    /// <summary>What messages call the file.</summary>
    public string Name { get; }

    public JsonObject Header { get; }

    public IReadOnlyList<ReadOnlyMemory<byte>> Sections { get; }

    // The line ending shows at once when a transfer has rewritten it.
    private static ReadOnlySpan<byte> Signature => [0x89, (byte)'S', (byte)'F', (byte)'I', (byte)'T', 0x0D, 0x0A, 0x00];

    public static bool IsModel(ReadOnlySpan<byte> start) => start.StartsWith(Signature[..5]);

    /// <exception cref="InputException">The bytes are not a whole model that this version can read.</exception>
    public static ModelFile Read(byte[] bytes, string name)
    {
        if (!IsModel(bytes))
            throw new InputException($"{name} is not a Starfit model. Make one with 'starfit fit'.");
        if (!IsWhole(bytes))
            throw Damaged(name, "its checksum does not match");

        uint version = BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(8));
        if (version > Version)
        {
            throw new InputException(
                $"{name} has model format {version}, and this Starfit reads up to {Version}. Use a newer Starfit.");
        }

        List<ReadOnlyMemory<byte>> sections = [];
        for (ReadOnlyMemory<byte> rest = bytes.AsMemory(PreambleLength..^ChecksumLength); !rest.IsEmpty;)
        {
            long length = rest.Length < sizeof(long) ? -1 : BinaryPrimitives.ReadInt64LittleEndian(rest.Span);
            if (length < 0 || length > rest.Length || sizeof(long) + Padded(length) > rest.Length)
                throw Damaged(name, "a section runs past its end");
            sections.Add(rest.Slice(sizeof(long), (int)length));
            rest = rest[(int)(sizeof(long) + Padded(length))..];
        }

        if (sections.Count == 0 || sections.Count != BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(12)))
            throw Damaged(name, "a section is missing");
        JsonObject header = ParseHeader(sections[0].Span) ?? throw Damaged(name, "its header is not a JSON object");
        return new ModelFile(name, header, sections[1..]);
    }

    /// <summary>Each section is an array of plain numbers, or of structs of them.</summary>
    public static byte[] Write(JsonObject header, params IReadOnlyList<Array> sections)
    {
        Array[] all = [Encoding.UTF8.GetBytes(header.ToJsonString()), .. sections];
        byte[] bytes = new byte[PreambleLength + all.Sum(each => sizeof(long) + Padded(BytesOf(each).Length)) + ChecksumLength];
        Signature.CopyTo(bytes);
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(8), Version);
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(12), all.Length);
        Span<byte> rest = bytes.AsSpan(PreambleLength);
        foreach (Array array in all)
        {
            ReadOnlySpan<byte> section = BytesOf(array);
            BinaryPrimitives.WriteInt64LittleEndian(rest, section.Length);
            section.CopyTo(rest[sizeof(long)..]);
            rest = rest[(int)(sizeof(long) + Padded(section.Length))..];
        }

        BinaryPrimitives.WriteUInt64LittleEndian(rest, XxHash64.HashToUInt64(bytes.AsSpan(..^ChecksumLength)));
        return bytes;
    }

    public T[] Section<T>(int index)
        where T : unmanaged => MemoryMarshal.Cast<byte, T>(Sections[index].Span).ToArray();

    public static InputException Damaged(string name, string sign) =>
        new($"{name} is damaged: {sign}. Copy it again, or fit it again.");

    private static bool IsWhole(ReadOnlySpan<byte> bytes) =>
        bytes.Length >= PreambleLength + ChecksumLength && bytes.StartsWith(Signature)
        && XxHash64.HashToUInt64(bytes[..^ChecksumLength]) == BinaryPrimitives.ReadUInt64LittleEndian(bytes[^ChecksumLength..]);

    private static ReadOnlySpan<byte> BytesOf(Array array) => MemoryMarshal.CreateReadOnlySpan(
        ref MemoryMarshal.GetArrayDataReference(array),
        checked(array.Length * RuntimeHelpers.SizeOf(array.GetType().GetElementType()!.TypeHandle)));

    private static long Padded(long length) => (length + 7) & ~7;

    private static JsonObject? ParseHeader(ReadOnlySpan<byte> json)
    {
        try
        {
            // Names and texts are decoded only when they are used, which would be too late to call a fault damage.
            var strict = new JsonDocumentOptions { AllowDuplicateProperties = false };
            return Utf8.IsValid(json) ? JsonNode.Parse(json, documentOptions: strict) as JsonObject : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
