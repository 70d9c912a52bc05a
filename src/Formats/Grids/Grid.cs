using Starfit.Formats.NetCdf;
using Starfit.Formats.Output;
using Starfit.Formats.Plots;

namespace Starfit.Formats.Grids;

/// <summary>What a field is called, and where it came from.</summary>
internal sealed record FieldLabel(string Name, string? Units, string Title, string Source);

/// <summary>A field's values at the nodes of a grid.</summary>
internal sealed record Grid(GridSpec Spec, double[] Values, FieldLabel Label)
{
    public static string[] Extensions => [".nc", ".csv", ".png"];

    /// <summary>Writes the grid in the format of one of the <see cref="Extensions"/>.</summary>
    public void Write(Stream stream, string extension)
    {
        if (extension == ".nc")
            CfGridWriter.Write(stream, this);
        else if (extension == ".png")
            MapPlot.Write(stream, this);
        else
            WriteRows(new RowWriter(stream, extension, ["lon", "lat"]));
    }

    /// <summary>The lowest and highest value; NaN if all nodes are blank.</summary>
    public (double Low, double High) Range()
    {
        (double low, double high) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (double value in Values)
        {
            if (value < low)
                low = value;
            if (value > high)
                high = value;
        }

        return low <= high ? (low, high) : (double.NaN, double.NaN);
    }

    private void WriteRows(RowWriter writer)
    {
        double[] longitudes = Spec.Longitudes();
        int node = 0;
        foreach (double latitude in Spec.Latitudes())
        {
            foreach (double longitude in longitudes)
                writer.Write([longitude, latitude], Values[node++]);
        }
    }
}
