using System.Globalization;
using System.IO.Compression;
using System.Text;
using CsCheck;
using Starfit.Formats.Rows;
using Starfit.Numerics.Common;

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

    public static byte[] Gzip(byte[] plain)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.SmallestSize))
            gzip.Write(plain);
        return packed.ToArray();
    }

    /// <summary>A culture that writes 1.234,5, whichever cultures the machine has.</summary>
    public static CultureInfo CommaCulture()
    {
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        commas.NumberFormat.NumberDecimalSeparator = ",";
        commas.NumberFormat.NumberGroupSeparator = ".";
        return commas;
    }

    /// <summary>
    /// Damages a file in many seeded ways, and counts the results that are refused. Any other exception fails the test,
    /// and so does allocating more than a few buffers.
    /// </summary>
    public static int RefusedMutations(byte[] original, string columns, byte[] alphabet, int trials, string name = "damaged")
    {
        using var folder = new ScratchFolder();
        int refused = 0;
        Gen<int> lengths = Gen.Frequency((4, Gen.Const(original.Length)), (1, Gen.Int[1, original.Length - 1]));
        lengths.SelectMany(length => Property.Damaged(original[..length], alphabet, 5)).Check(trials, bytes =>
        {
            long allocated = GC.GetAllocatedBytesForCurrentThread();
            try
            {
                OfFile(folder.Write(name, bytes), columns);
            }
            catch (InputException)
            {
                refused++;
            }

            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - allocated, 0, 16 << 20);
        });

        return refused;
    }
}
