namespace Starfit.Formats.Plots;

internal static class ColourBar
{
    private const int BarWidth = 720;
    private const int BarHeight = 20;

    /// <summary>Draws it across the middle of the canvas, and returns the step between its ticks.</summary>
    public static double Draw(Canvas canvas, StrokeFont font, int top, ColourScale scale)
    {
        var bar = new Frame((canvas.Width - BarWidth) / 2, top, BarWidth, BarHeight);
        for (int x = 0; x < bar.Width; x++)
            canvas.Fill(bar.Left + x, bar.Top, 1, bar.Height, Palette.Level((x + 0.5) / bar.Width));
        canvas.Fill(bar.Left - 1, bar.Top - 1, bar.Width + 2, 1, Palette.Ink);
        canvas.Fill(bar.Left - 1, bar.Bottom, bar.Width + 2, 1, Palette.Ink);
        DrawEnd(canvas, bar, bar.Left - 1, scale.ClipsLow ? -1 : 0, Palette.Level(0));
        DrawEnd(canvas, bar, bar.Right, scale.ClipsHigh ? 1 : 0, Palette.Level(1));

        double range = scale.High - scale.Low;
        double step = Ticks.RoundStep(range / 10);
        double widest =
            Math.Max(font.Measure(Ticks.Number(scale.Low, step)), font.Measure(Ticks.Number(scale.High, step)));
        step = Math.Max(step, Ticks.RoundStep(range * (widest + 24) / bar.Width));
        foreach (double value in Ticks.Between(scale.Low, scale.High, step))
        {
            int x = Ticks.PixelAt((value - scale.Low) / range, bar.Left, bar.Width);
            canvas.Fill(x, bar.Bottom, 1, Ticks.Length, Palette.Ink);
            font.Draw(canvas, Ticks.Number(value, step), x + 0.5, bar.Bottom + Ticks.Length + 19, 0.5);
        }

        return step;
    }

    /// <summary>Closes the bar: flat, or with an arrow in the given direction where the field goes beyond the scale.</summary>
    private static void DrawEnd(Canvas canvas, Frame bar, int x, int direction, byte colour)
    {
        for (int along = 0; along < bar.Height && direction != 0; along++)
        {
            int inset = (along + 1) / 2;
            canvas.Fill(x + direction * along, bar.Top + inset, 1, bar.Height - 2 * inset, colour);
        }

        double tipX = x + 0.5 + direction * (bar.Height + 1);
        double tipY = bar.Top + bar.Height / 2.0;
        canvas.Line(x + 0.5, bar.Top - 0.5, tipX, tipY, 1.1);
        canvas.Line(x + 0.5, bar.Bottom + 0.5, tipX, tipY, 1.1);
    }
}
