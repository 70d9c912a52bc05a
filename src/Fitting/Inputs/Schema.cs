using System.Text;
using Starfit.Formats.Tables;

namespace Starfit.Fitting.Inputs;

/// <summary>
/// The roles of the columns of some rows: a domain's standard coordinates, and then what is known at each point. Roles are
/// named as in <see cref="ColumnNames"/>.
/// </summary>
internal sealed record Schema(IReadOnlyList<string> Coordinates, IReadOnlyList<string> Attributes)
{
    public int Count => Coordinates.Count + Attributes.Count;

    /// <summary>The schema in the domain that has so many coordinates.</summary>
    public static Schema Of(int coordinates, params IReadOnlyList<string> attributes) => new(
        coordinates switch
        {
            2 => ["lon", "lat"],
            3 => ["phi1", "Phi", "phi2"],
            4 => ["lon1", "lat1", "lon2", "lat2"],
            _ => throw new ArgumentOutOfRangeException(nameof(coordinates)),
        },
        attributes);

    /// <summary>The inverse of <see cref="ToBytes"/>.</summary>
    public static Schema Parse(ReadOnlySpan<byte> text)
    {
        string[][] lines = Array.ConvertAll(
            Encoding.UTF8.GetString(text).Split('\n'), line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        return new Schema(lines[0], lines[1]);
    }

    /// <summary>The place of an attribute among all columns, or −1.</summary>
    public int IndexOf(string attribute)
    {
        for (int index = 0; index < Attributes.Count; index++)
        {
            if (Attributes[index] == attribute)
                return Coordinates.Count + index;
        }

        return -1;
    }

    public byte[] ToBytes() => Encoding.UTF8.GetBytes($"{string.Join(' ', Coordinates)}\n{string.Join(' ', Attributes)}");
}
