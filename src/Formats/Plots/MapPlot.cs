using Starfit.Formats.Grids;

namespace Starfit.Formats.Plots;

/// <summary>
/// A grid as a PNG map with a title, a labelled graticule and a colour bar. The projection is equirectangular, true to scale at
/// the middle latitude.
/// </summary>
internal sealed class MapPlot
{
    private const int MaxWidth = 1440;
    private const int MaxHeight = 860;
    private const int LeastSide = 160;
    private const int LeastPageWidth = 900;
    private const int SideMargin = 100;
    private const int TopMargin = 80;
    private const int BottomMargin = 164;
    private const int TickLength = Ticks.Length;

    /// <summary>The least distance between graticule lines, in pixels; it leaves room for their labels.</summary>
    private const int LineSpacing = 110;

    private readonly StrokeFont _titleFont = new(19, 2.3);
    private readonly StrokeFont _nameFont = new(15, 1.75);
    private readonly StrokeFont _tickFont = new(12, 1.45, 0.92);
    private readonly Canvas _canvas;
    private readonly Frame _map;

    private MapPlot(Region region)
    {
        (int width, int height) = MapSize(region);
        _canvas = new Canvas(Math.Max(width + 2 * SideMargin, LeastPageWidth), TopMargin + height + BottomMargin);
        _map = new Frame((_canvas.Width - width) / 2, TopMargin, width, height);
    }

    /// <summary>The grid that gives each pixel of the region's map one node: 0.25 degrees for the globe.</summary>
    public static GridSpec GridFor(Region region)
    {
        (int width, int height) = MapSize(region);
        return GridSpec.Create(region, new GridStep(region.Width / width, region.Height / height), pixel: true);
    }

    /// <summary>Whether a grid is fine enough that its map looks as one from <see cref="GridFor"/> would.</summary>
    public static bool IsSharp(GridSpec grid)
    {
        (int width, int height) = MapSize(grid.Region);
        return 3 * grid.Columns >= 2 * width && 3 * grid.Rows >= 2 * height;
    }

    public static void Write(Stream stream, Grid grid)
    {
        var plot = new MapPlot(grid.Spec.Region);
        ColourScale scale = ColourScale.For(grid);
        MapRaster.Paint(plot._canvas, plot._map, grid, scale);
        plot.DrawGraticule(grid.Spec.Region);
        ColourBar.Draw(plot._canvas, plot._tickFont, plot._map.Bottom + 58, scale);
        plot.DrawCaptions(grid.Label);
        PngWriter.Write(stream, plot._canvas, Palette.Create(scale.Diverging), grid.Label.Provenance());
    }

    private static (int Width, int Height) MapSize(Region region)
    {
        double squeeze = region.Width > 180 ? 1 : Math.Cos(double.DegreesToRadians((region.South + region.North) / 2));
        double pixelsPerDegree = Math.Min(MaxWidth / (squeeze * region.Width), MaxHeight / region.Height);
        return (
            Math.Max(LeastSide, (int)Math.Round(pixelsPerDegree * squeeze * region.Width)),
            Math.Max(LeastSide, (int)Math.Round(pixelsPerDegree * region.Height)));
    }

    private void DrawGraticule(Region region)
    {
        double step = Ticks.AngleStep(region.Width * LineSpacing / _map.Width);
        foreach (double longitude in Ticks.Between(region.West, region.East, step))
        {
            int x = Ticks.PixelAt((longitude - region.West) / region.Width, _map.Left, _map.Width);
            Shade(new Frame(x, _map.Top, 1, _map.Height));
            _canvas.Fill(x, _map.Bottom, 1, TickLength + 1, Palette.Ink);
            _tickFont.Draw(_canvas, Ticks.Longitude(longitude, step), x + 0.5, _map.Bottom + TickLength + 21, 0.5);
        }

        step = Ticks.AngleStep(region.Height * Math.Min(LineSpacing, _map.Height / 3) / _map.Height);
        foreach (double latitude in Ticks.Between(region.South, region.North, step))
        {
            int y = Ticks.PixelAt((region.North - latitude) / region.Height, _map.Top, _map.Height);
            Shade(new Frame(_map.Left, y, _map.Width, 1));
            _canvas.Fill(_map.Left - TickLength - 1, y, TickLength + 1, 1, Palette.Ink);
            _tickFont.Draw(_canvas, Ticks.Latitude(latitude, step), _map.Left - TickLength - 9, y + 7, 1);
        }

        _canvas.Outline(_map);
    }

    private void Shade(Frame line)
    {
        for (int y = line.Top; y < line.Bottom; y++)
        {
            foreach (ref byte pixel in _canvas.Row(y).Slice(line.Left, line.Width))
                pixel = Palette.Shade(pixel);
        }
    }

    private void DrawCaptions(FieldLabel label)
    {
        double room = _canvas.Width - SideMargin;
        string units = label.Units is null ? "" : $" ({_nameFont.Shorten(label.Units, room / 3)})";
        _titleFont.Draw(_canvas, _titleFont.Shorten(label.Title, room), _canvas.Width / 2.0, TopMargin - 28, 0.5);
        _nameFont.Draw(_canvas, _nameFont.Shorten(label.Name, room / 2) + units, _canvas.Width / 2.0, _canvas.Height - 28, 0.5);
    }
}
