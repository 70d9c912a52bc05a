using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;
using Starfit.Formats.Grids;
using Starfit.Formats.Tables;

namespace Starfit.Formats.NetCdf;

/// <summary>Writes a grid as CF netCDF (64-bit offset), laid out so that GMT, GDAL and xarray need guess nothing.</summary>
internal static class CfGridWriter
{
    private const string Wgs84 =
        "GEOGCS[\"WGS 84\",DATUM[\"WGS_1984\",SPHEROID[\"WGS 84\",6378137,298.257223563,AUTHORITY[\"EPSG\",\"7030\"]],"
        + "AUTHORITY[\"EPSG\",\"6326\"]],PRIMEM[\"Greenwich\",0,AUTHORITY[\"EPSG\",\"8901\"]],"
        + "UNIT[\"degree\",0.0174532925199433,AUTHORITY[\"EPSG\",\"9122\"]],AXIS[\"Latitude\",NORTH],AXIS[\"Longitude\",EAST],"
        + "AUTHORITY[\"EPSG\",\"4326\"]]";

    public static void Write(Stream stream, Grid grid)
    {
        GridSpec spec = grid.Spec;
        FieldLabel label = grid.Label;
        string[] companions = [.. grid.Companions.Select(each => each.Kind.Name)];
        Attribute[] ancillary = companions.Contains(Companion.StandardError.Name)
            ? [new("ancillary_variables", Companion.StandardError.Name)]
            : [];
        Attribute[] global =
        [
            new("Conventions", "CF-1.8"), .. label.Provenance().Select(fact => new Attribute(fact.Key, fact.Text)),
            new("node_offset", spec.Pixel ? 1 : 0),
        ];
        Variable[] variables =
        [
            new("lon", [0], spec.Longitudes(), Axis("longitude", "degrees_east", "X", spec.West, spec.East)),
            new("lat", [1], spec.Latitudes(), Axis("latitude", "degrees_north", "Y", spec.South, spec.North)),
            new("crs", [], [0], [
                new("grid_mapping_name", "latitude_longitude"), new("semi_major_axis", 6378137.0),
                new("inverse_flattening", 298.257223563), new("crs_wkt", Wgs84), new("spatial_ref", Wgs84)]),
            Field(VariableName(label.Name, ["lon", "lat", "crs", .. companions]), grid, ancillary),
            .. companions.Zip(grid.Fields()[1..], (name, companion) => Field(name, companion, [])),
        ];

        // The header holds the offsets of the data that follow it, so it is written once to learn its length.
        using var trial = new MemoryStream();
        WriteHeader(trial, spec, global, variables, 0);
        WriteHeader(stream, spec, global, variables, trial.Length);
        foreach (Variable variable in variables)
            WriteDoubles(stream, variable.Values);
    }

    private static Variable Field(string name, Grid grid, Attribute[] more)
    {
        (double low, double high) = grid.Range();
        Attribute[] units = grid.Label.Units is null ? [] : [new("units", grid.Label.Units)];
        return new Variable(name, [1, 0], grid.Values, [
            new("long_name", grid.Label.Name), .. units, new("_FillValue", double.NaN),
            new("actual_range", new[] { low, high }), new("grid_mapping", "crs"), .. more]);
    }

    private static Attribute[] Axis(string name, string units, string axis, double first, double last) =>
    [
        new("long_name", name), new("standard_name", name), new("units", units), new("axis", axis),
        new("actual_range", new[] { first, last }),
    ];

    /// <summary>A name that every tool can take on its command line. The name as given is kept in <c>long_name</c>.</summary>
    private static string VariableName(string name, string[] taken)
    {
        string plain = string.Concat(name.Take(64).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_')).Trim('_');
        return plain == "" ? "value" : char.IsAsciiDigit(plain[0]) || taken.Contains(plain) ? "value_" + plain : plain;
    }

    private static void WriteHeader(Stream stream, GridSpec spec, Attribute[] global, Variable[] variables, long offset)
    {
        stream.Write("CDF\x02"u8);
        WriteInts(stream, 0, ClassicFile.DimensionTag, 2);
        WriteText(stream, "lon");
        WriteInts(stream, spec.Columns);
        WriteText(stream, "lat");
        WriteInts(stream, spec.Rows);
        WriteAttributes(stream, global);
        WriteInts(stream, ClassicFile.VariableTag, variables.Length);
        foreach (Variable variable in variables)
        {
            int bytes = checked(variable.Values.Length * sizeof(double));
            WriteText(stream, variable.Name);
            WriteInts(stream, [variable.Dimensions.Length, .. variable.Dimensions]);
            WriteAttributes(stream, variable.Attributes);
            WriteInts(stream, (int)NumberType.Double, bytes, (int)(offset >> 32), (int)offset);
            offset += bytes;
        }
    }

    private static void WriteAttributes(Stream stream, Attribute[] attributes)
    {
        WriteInts(stream, ClassicFile.AttributeTag, attributes.Length);
        foreach ((string name, object value) in attributes)
        {
            WriteText(stream, name);
            if (value is string text)
            {
                WriteInts(stream, ClassicFile.TextType);
                WriteText(stream, text);
            }
            else if (value is int integer)
            {
                WriteInts(stream, (int)NumberType.Int, 1, integer);
            }
            else
            {
                double[] numbers = value as double[] ?? [(double)value];
                WriteInts(stream, (int)NumberType.Double, numbers.Length);
                WriteDoubles(stream, numbers);
            }
        }
    }

    private static void WriteText(Stream stream, string text)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(text);
        WriteInts(stream, bytes.Length);
        stream.Write(bytes);
        stream.Write(new byte[-bytes.Length & 3]);
    }

    private static void WriteInts(Stream stream, params int[] numbers)
    {
        BinaryPrimitives.ReverseEndianness(numbers, numbers);
        stream.Write(MemoryMarshal.AsBytes(numbers.AsSpan()));
    }

    private static void WriteDoubles(Stream stream, double[] numbers)
    {
        long[] buffer = new long[Math.Min(numbers.Length, 1 << 15)];
        for (int done = 0; done < numbers.Length; done += buffer.Length)
        {
            int count = Math.Min(buffer.Length, numbers.Length - done);
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<double, long>(numbers.AsSpan(done, count)), buffer);
            stream.Write(MemoryMarshal.AsBytes(buffer.AsSpan(0, count)));
        }
    }

    /// <summary>The value is text, an integer, a double or an array of doubles.</summary>
    private sealed record Attribute(string Name, object Value);

    private sealed record Variable(string Name, int[] Dimensions, double[] Values, Attribute[] Attributes);
}
