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
    private const int BarWidth = 720;
    private const int BarHeight = 20;
    private const int TickLength = 6;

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
        plot.DrawColourBar(scale);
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

    /// <summary>The pixel at a share of the way along a side. The two ends fall on the frame, just outside it.</summary>
    private static int PixelAt(double share, int first, int length) =>
        share < 1e-9 ? first - 1 : first + Math.Min(length, (int)Math.Round(share * length));

    private void DrawGraticule(Region region)
    {
        double step = Ticks.AngleStep(region.Width * LineSpacing / _map.Width);
        foreach (double longitude in Ticks.Between(region.West, region.East, step))
        {
            int x = PixelAt((longitude - region.West) / region.Width, _map.Left, _map.Width);
            Shade(new Frame(x, _map.Top, 1, _map.Height));
            _canvas.Fill(x, _map.Bottom, 1, TickLength + 1, Palette.Ink);
            _tickFont.Draw(_canvas, Ticks.Longitude(longitude, step), x + 0.5, _map.Bottom + TickLength + 21, 0.5);
        }

        step = Ticks.AngleStep(region.Height * Math.Min(LineSpacing, _map.Height / 3) / _map.Height);
        foreach (double latitude in Ticks.Between(region.South, region.North, step))
        {
            int y = PixelAt((region.North - latitude) / region.Height, _map.Top, _map.Height);
            Shade(new Frame(_map.Left, y, _map.Width, 1));
            _canvas.Fill(_map.Left - TickLength - 1, y, TickLength + 1, 1, Palette.Ink);
            _tickFont.Draw(_canvas, Ticks.Latitude(latitude, step), _map.Left - TickLength - 9, y + 7, 1);
        }

        _canvas.Fill(_map.Left - 1, _map.Top - 1, _map.Width + 2, 1, Palette.Ink);
        _canvas.Fill(_map.Left - 1, _map.Bottom, _map.Width + 2, 1, Palette.Ink);
        _canvas.Fill(_map.Left - 1, _map.Top, 1, _map.Height, Palette.Ink);
        _canvas.Fill(_map.Right, _map.Top, 1, _map.Height, Palette.Ink);
    }

    private void Shade(Frame line)
    {
        for (int y = line.Top; y < line.Bottom; y++)
        {
            foreach (ref byte pixel in _canvas.Row(y).Slice(line.Left, line.Width))
                pixel = Palette.Shade(pixel);
        }
    }

    private void DrawColourBar(ColourScale scale)
    {
        var bar = new Frame((_canvas.Width - BarWidth) / 2, _map.Bottom + 58, BarWidth, BarHeight);
        for (int x = 0; x < bar.Width; x++)
            _canvas.Fill(bar.Left + x, bar.Top, 1, bar.Height, Palette.Level((x + 0.5) / bar.Width));
        _canvas.Fill(bar.Left - 1, bar.Top - 1, bar.Width + 2, 1, Palette.Ink);
        _canvas.Fill(bar.Left - 1, bar.Bottom, bar.Width + 2, 1, Palette.Ink);
        DrawBarEnd(bar, bar.Left - 1, scale.ClipsLow ? -1 : 0, Palette.Level(0));
        DrawBarEnd(bar, bar.Right, scale.ClipsHigh ? 1 : 0, Palette.Level(1));

        double range = scale.High - scale.Low;
        double step = Ticks.RoundStep(range / 10);
        double widest =
            Math.Max(_tickFont.Measure(Ticks.Number(scale.Low, step)), _tickFont.Measure(Ticks.Number(scale.High, step)));
        step = Math.Max(step, Ticks.RoundStep(range * (widest + 24) / bar.Width));
        foreach (double value in Ticks.Between(scale.Low, scale.High, step))
        {
            int x = PixelAt((value - scale.Low) / range, bar.Left, bar.Width);
            _canvas.Fill(x, bar.Bottom, 1, TickLength, Palette.Ink);
            _tickFont.Draw(_canvas, Ticks.Number(value, step), x + 0.5, bar.Bottom + TickLength + 19, 0.5);
        }
    }

    /// <summary>Closes the bar: flat, or with an arrow in the given direction where the field goes beyond the scale.</summary>
    private void DrawBarEnd(Frame bar, int x, int direction, byte colour)
    {
        for (int along = 0; along < bar.Height && direction != 0; along++)
        {
            int inset = (along + 1) / 2;
            _canvas.Fill(x + direction * along, bar.Top + inset, 1, bar.Height - 2 * inset, colour);
        }

        (double tipX, double tipY) = (x + 0.5 + direction * (bar.Height + 1), bar.Top + bar.Height / 2.0);
        _canvas.Line(x + 0.5, bar.Top - 0.5, tipX, tipY, 1.1);
        _canvas.Line(x + 0.5, bar.Bottom + 0.5, tipX, tipY, 1.1);
    }

    private void DrawCaptions(FieldLabel label)
    {
        double room = _canvas.Width - SideMargin;
        string units = label.Units is null ? "" : $" ({_nameFont.Shorten(label.Units, room / 3)})";
        _titleFont.Draw(_canvas, _titleFont.Shorten(label.Title, room), _canvas.Width / 2.0, TopMargin - 28, 0.5);
        _nameFont.Draw(_canvas, _nameFont.Shorten(label.Name, room / 2) + units, _canvas.Width / 2.0, _canvas.Height - 28, 0.5);
    }
}
