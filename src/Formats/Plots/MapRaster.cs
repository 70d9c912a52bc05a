using Starfit.Formats.Grids;

namespace Starfit.Formats.Plots;

/// <summary>A rectangle of pixels.</summary>
internal readonly record struct Frame(int Left, int Top, int Width, int Height)
{
    public int Right => Left + Width;

    public int Bottom => Top + Height;
}

/// <summary>Colours the pixels of a map by bilinear interpolation between the nodes of a grid.</summary>
internal static class MapRaster
{
    public static void Paint(Canvas canvas, Frame frame, Grid grid, ColourScale scale)
    {
        int columns = grid.Spec.Columns;
        int rows = grid.Spec.Rows;
        int[] before = new int[frame.Width];
        double[] shares = new double[frame.Width];
        for (int x = 0; x < frame.Width; x++)
            (before[x], shares[x]) = Locate((x + 0.5) / frame.Width, columns, grid.Spec.Pixel);

        double low = scale.Low;
        double perUnit = 1 / (scale.High - scale.Low);
        double[] blended = new double[columns + 1];
        for (int y = 0; y < frame.Height; y++)
        {
            (int row, double share) = Locate(1 - (y + 0.5) / frame.Height, rows, grid.Spec.Pixel);
            ReadOnlySpan<double> south = grid.Values.AsSpan(row * columns, columns);
            ReadOnlySpan<double> north = grid.Values.AsSpan(Math.Min(row + 1, rows - 1) * columns, columns);
            for (int column = 0; column < south.Length; column++)
                blended[column] = (south[column] + share * (north[column] - south[column]) - low) * perUnit;
            blended[columns] = blended[columns - 1];

            Span<byte> pixels = canvas.Row(frame.Top + y).Slice(frame.Left, frame.Width);
            for (int x = 0; x < pixels.Length; x++)
            {
                double west = blended[before[x]];
                double level = west + shares[x] * (blended[before[x] + 1] - west);

                // Next to a blank node the nearest one decides, so that a mask is drawn no wider than it is.
                if (double.IsNaN(level))
                    level = ((share > 0.5 ? north : south)[before[x] + (shares[x] > 0.5 ? 1 : 0)] - low) * perUnit;
                pixels[x] = double.IsNaN(level) ? Palette.Blank : Palette.Level(level);
            }
        }
    }

    /// <summary>The node before a place along a side (0 to 1), and the share of the way to the next.</summary>
    private static (int Node, double Share) Locate(double place, int nodes, bool pixel)
    {
        double position = Math.Clamp(pixel ? place * nodes - 0.5 : place * (nodes - 1), 0, nodes - 1);
        return ((int)position, position - (int)position);
    }
}
