using System.Text;
using Starfit.Formats.Rows;
using Starfit.Numerics;

namespace Starfit.Formats.Tests;

/// <summary>All that a <see cref="RowReader"/> gives for one file.</summary>
internal sealed record Reading(
    List<(double Lon, double Lat, double Value)> Rows, List<double> Weights, Dictionary<string, long> Dropped, string Name,
    string Units)
{
    public static Reading OfFile(
        string path, string columns = null, string[] where = null, string[] missing = null, bool values = true)
    {
        using RowReader reader = RowReader.Open(
            path, CoordinateSystem.Sphere, ReadOptions.Parse(null, columns, where ?? [], missing ?? []), values);
        var reading = new Reading([], [], reader.Dropped, reader.Roles.Value?.Name, reader.Roles.Value?.Units);
        while (reader.Read())
        {
            for (int row = 0; row < reader.Count; row++)
                reading.Rows.Add((reader.Coordinates[0][row], reader.Coordinates[1][row], reader.Values?[row] ?? 0));
            reading.Weights.AddRange(reader.Weights?.Take(reader.Count) ?? []);
        }

        Assert.Equal(reader.RowsRead, reading.Rows.Count + reading.Dropped.Values.Sum());
        return reading;
    }

    public static Reading Of(byte[] bytes, string name = "table.txt", string columns = null, bool values = true)
    {
        using var folder = new ScratchFolder();
        return OfFile(folder.Write(name, bytes), columns, values: values);
    }

    public static Reading Of(string text, string columns = null, string[] where = null, string[] missing = null)
    {
        using var folder = new ScratchFolder();
        return OfFile(folder.Write("table.txt", Encoding.UTF8.GetBytes(text)), columns, where, missing);
    }

    public static string Refusal(string text, string columns = null) =>
        Assert.Throws<InputException>(() => Of(text, columns)).Message;

    /// <summary>
    /// Damages a file in many seeded ways, and counts the results that are refused. Any other exception fails the test.
    /// </summary>
    public static int RefusedMutations(byte[] original, string columns, byte[] alphabet, int trials)
    {
        var random = new Random(7);
        using var folder = new ScratchFolder();
        int refused = 0;
        for (int trial = 0; trial < trials; trial++)
        {
            byte[] bytes = original[..(trial % 5 == 0 ? random.Next(1, original.Length) : original.Length)];
            for (int changes = random.Next(1, 6); changes > 0; changes--)
                bytes[random.Next(bytes.Length)] = alphabet[random.Next(alphabet.Length)];
            try
            {
                OfFile(folder.Write("damaged", bytes), columns);
            }
            catch (InputException)
            {
                refused++;
            }
        }

        return refused;
    }
}
