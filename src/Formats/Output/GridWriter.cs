using Starfit.Formats.Grids;
using Starfit.Formats.NetCdf;
using Starfit.Formats.Plots;

namespace Starfit.Formats.Output;

/// <summary>Writes a grid in the format that a file's extension calls for.</summary>
internal static class GridWriter
{
    public static string[] Extensions => [".nc", ".tif", ".tiff", ".csv", ".parquet", ".png"];

    /// <summary>Writes the grid in the format of one of the <see cref="Extensions"/>. A map leaves out the companions.</summary>
    public static void Write(this Grid grid, Stream stream, string extension)
    {
        if (extension == ".nc")
            CfGridWriter.Write(stream, grid);
        else if (extension is ".tif" or ".tiff")
            GeoTiffWriter.Write(stream, grid);
        else if (extension == ".png")
            MapPlot.Write(stream, grid);
        else
            WriteRows(stream, extension, grid);
    }

    private static void WriteRows(Stream stream, string extension, Grid grid)
    {
        Companion[] companions = [.. grid.Companions.Select(each => each.Kind)];
        var writer = new RowWriter(stream, extension, ["lon", "lat", "value", .. companions.Select(each => each.Name)]);
        double[] longitudes = grid.Spec.Longitudes();
        double[][] fields = [grid.Values, .. grid.Companions.Select(each => each.Values)];
        double[] row = new double[2 + fields.Length];
        int node = 0;
        foreach (double latitude in grid.Spec.Latitudes())
        {
            foreach (double longitude in longitudes)
            {
                row[0] = longitude;
                row[1] = latitude;
                for (int field = 0; field < fields.Length; field++)
                    row[2 + field] = fields[field][node];
                writer.Write(row);
                node++;
            }
        }

        writer.Finish(grid.Label, companions);
    }
}
