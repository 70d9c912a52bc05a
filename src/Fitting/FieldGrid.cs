using Starfit.Formats.Grids;
using Starfit.Formats.Output;
using Starfit.Formats.Tables;

namespace Starfit.Fitting;

/// <summary>A model's values at the nodes of a longitude-latitude grid.</summary>
public sealed class FieldGrid
{
    private readonly Grid _grid;

    internal FieldGrid(Grid grid)
    {
        _grid = grid;
        Longitudes = grid.Spec.Longitudes();
        Latitudes = grid.Spec.Latitudes();
        Fields = grid.Companions.Select(each => (each.Kind.Name, each.Values))
            .Prepend((ColumnNames.Value, grid.Values)).ToDictionary();
    }

    /// <summary>Those of the columns, from west to east.</summary>
    public IReadOnlyList<double> Longitudes { get; }

    /// <summary>Those of the rows, from south to north.</summary>
    public IReadOnlyList<double> Latitudes { get; }

    /// <summary>"value" and the further fields that were asked for, each row after row. A masked node is NaN.</summary>
    public IReadOnlyDictionary<string, double[]> Fields { get; }

    /// <summary>Writes .nc, .tif, .csv or .parquet, or draws a map as .png, whole or not at all.</summary>
    /// <exception cref="ArgumentException">The path cannot be written, or its format cannot hold the fields.</exception>
    public void Save(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        string extension = OutputFiles.Extension(path);
        if (extension == ".png" && _grid.Companions is [_, _, _, ..])
            throw new ArgumentException("A map shows one field. Ask for Gradient or Uncertainty, or save both as .nc.");
        LibraryRun.Save(
            path, GridWriter.Extensions, stream => (extension == ".png" ? _grid.ForMap() : _grid).Write(stream, extension));
    }
}
