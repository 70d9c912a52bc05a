using Starfit.Fitting.Inputs;
using Starfit.Formats.Output;
using Starfit.Formats.Rows;
using Starfit.Numerics.Common;
using Starfit.Storage.Datasets;

namespace Starfit.Coordinator.Datasets;

/// <summary>
/// The rows of batches as CSV: the domain's standard coordinates, the value, and the weight if any row has one.
/// </summary>
internal static class DatasetRows
{
    /// <summary>The text in pieces, one for each block. The first has the header.</summary>
    public static IEnumerable<byte[]> Csv(BatchStore store, IReadOnlyList<Batch> batches)
    {
        bool weighted = batches.Any(batch => batch.Summary.Weighted);
        IReadOnlyList<string> coordinates = new ReadOptions { Domain = batches[0].Summary.Domain }.Systems()[0].Roles;
        using var text = new MemoryStream();
        var writer = new RowWriter(text, ".csv", [.. coordinates, "value", .. weighted ? (string[])["weight"] : []]);
        foreach (Batch batch in batches)
        {
            for (int block = 0; block < batch.Summary.Blocks; block++)
            {
                Rows rows = Rows.Of(
                    store.Read(batch.Id, block) ?? throw new InputException($"{batch.File} has been removed. Try again."));
                double[] line = new double[coordinates.Count + 2];
                for (int row = 0; row < rows.Count; row++)
                {
                    for (int axis = 0; axis < coordinates.Count; axis++)
                        line[axis] = rows.Nodes[axis][row];
                    line[^2] = rows.Values![row];
                    line[^1] = rows.WeightOf(row);
                    writer.Write(line.AsSpan(..^(weighted ? 0 : 1)));
                }

                yield return text.ToArray();
                text.SetLength(0);
            }
        }
    }
}
