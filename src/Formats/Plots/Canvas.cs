namespace Starfit.Formats.Plots;

/// <summary>A picture in the colours of the <see cref="Palette"/>, with y downwards, and anti-aliased ink on its paper.</summary>
internal sealed class Canvas(int width, int height)
{
    private readonly byte[] _pixels = new byte[width * height];

    public int Width => width;

    public int Height => height;

    public Span<byte> Row(int y) => _pixels.AsSpan(y * width, width);

    public void Fill(int left, int top, int columns, int rows, byte colour)
    {
        for (int y = top; y < top + rows; y++)
            Row(y).Slice(left, columns).Fill(colour);
    }

    /// <summary>Inks the pixels just outside a frame.</summary>
    public void Outline(Frame frame)
    {
        Fill(frame.Left - 1, frame.Top - 1, frame.Width + 2, 1, Palette.Ink);
        Fill(frame.Left - 1, frame.Bottom, frame.Width + 2, 1, Palette.Ink);
        Fill(frame.Left - 1, frame.Top, 1, frame.Height, Palette.Ink);
        Fill(frame.Right, frame.Top, 1, frame.Height, Palette.Ink);
    }

    /// <summary>Draws a line with round ends. <paramref name="darkness"/> is 1 for full ink.</summary>
    public void Line(double x0, double y0, double x1, double y1, double thickness, double darkness = 1)
    {
        double reach = thickness / 2 + 0.5;
        double dx = x1 - x0;
        double dy = y1 - y0;
        double inverseSquare = 1 / Math.Max(dx * dx + dy * dy, 1e-12);
        int left = Math.Max(0, (int)(Math.Min(x0, x1) - reach));
        int right = Math.Min(width - 1, (int)(Math.Max(x0, x1) + reach));
        int bottom = Math.Min(height - 1, (int)(Math.Max(y0, y1) + reach));
        for (int y = Math.Max(0, (int)(Math.Min(y0, y1) - reach)); y <= bottom; y++)
        {
            for (int x = left; x <= right; x++)
            {
                double px = x + 0.5 - x0;
                double py = y + 0.5 - y0;
                double along = Math.Clamp((px * dx + py * dy) * inverseSquare, 0, 1);
                px -= along * dx;
                py -= along * dy;
                double cover = Math.Min(1, reach - Math.Sqrt(px * px + py * py));
                ref byte pixel = ref _pixels[y * width + x];
                int grey = (int)(cover * darkness * Palette.Ink + 0.5);
                if (pixel <= Palette.Ink ? grey > pixel : cover > 0.5)
                    pixel = (byte)grey;
            }
        }
    }
}
