using Starfit.Numerics.Texture;
using static System.FormattableString;

namespace Starfit.Formats.Plots;

/// <summary>
/// Pole figures, and sections of an orientation density, as a PNG. Each kind shares one scale, and has contours at its ticks.
/// </summary>
internal sealed class TexturePlot
{
    private const int PageWidth = 1640;
    private const int LeastPageWidth = 900;
    private const int Margin = 50;
    private const int GapAcross = 44;
    private const int GapDown = 74;
    private const int TitleRoom = 70;
    private const int BarRoom = 110;

    private readonly StrokeFont _titleFont = new(19, 2.3);
    private readonly StrokeFont _nameFont = new(14, 1.7);
    private readonly StrokeFont _tickFont = new(11, 1.4, 0.92);
    private readonly Canvas _canvas;

    private TexturePlot(Part[] parts) => _canvas = new Canvas(
        Math.Max(LeastPageWidth, parts.Max(part => part.Width) + (2 * Margin)),
        TitleRoom + parts.Sum(part => part.Height + BarRoom));

    /// <param name="stream">Takes the file.</param>
    /// <param name="title">Of the page.</param>
    /// <param name="poles">Pole figures.</param>
    /// <param name="paired">Whether they come in pairs that belong side by side.</param>
    /// <param name="density">If given, its sections follow.</param>
    public static void Write(Stream stream, string title, DensityPanel[] poles, bool paired, OrientationDensity? density)
    {
        List<Part> parts =
            poles.Length == 0 ? [] : [new(poles, paired ? 2 : 1, "Pole density (m.r.d.), equal-area projection", null)];
        if (density is not null)
        {
            DensitySections sections = DensityPanel.OfSections(density);
            parts.Add(new Part(sections.Panels, 1, "Orientation density (m.r.d.), Bunge angles", sections));
        }

        var plot = new TexturePlot([.. parts]);
        plot._titleFont.Draw(
            plot._canvas, plot._titleFont.Shorten(title, plot._canvas.Width - Margin), plot._canvas.Width / 2.0, 44, 0.5);
        int top = TitleRoom;
        foreach (Part part in parts)
        {
            plot.Draw(part, top);
            top += part.Height + BarRoom;
        }

        PngWriter.Write(stream, plot._canvas, Palette.Create(diverging: false), [("title", title)]);
    }

    private void Draw(Part part, int top)
    {
        double most = Math.Max(1.01, part.Panels.Max(panel => panel.Maximum()));
        double unit = Ticks.RoundStep(most / 50);
        var scale = new ColourScale(0, Math.Ceiling(most / unit) * unit, false, false, false);
        double contour = ColourBar.Draw(_canvas, _tickFont, top + part.Height + 4, scale);
        _nameFont.Draw(_canvas, part.Caption, _canvas.Width / 2.0, top + part.Height + 78, 0.5);
        foreach ((int index, DensityPanel panel) in part.Panels.Index())
        {
            var frame = new Frame(
                ((_canvas.Width - part.Width) / 2) + (index % part.Across * (panel.Width + GapAcross)),
                top + 46 + (index / part.Across * (panel.Height + GapDown)), panel.Width, panel.Height);
            Paint(frame, panel.Values, scale.High, panel.Contoured ? contour : double.PositiveInfinity);
            if (part.Sections is { } sections)
                LabelSection(frame, panel, sections.Phi1End, sections.TiltEnd, withAxes: index == 0);
            else
                LabelPoles(frame, panel);
        }
    }

    private void Paint(Frame frame, double[] values, double high, double contour)
    {
        for (int i = 0; i < values.Length; i++)
        {
            int x = i % frame.Width;
            int y = i / frame.Width;
            double value = values[i];
            bool Crosses(int other) => double.IsFinite(values[other]) && (int)(values[other] / contour) != (int)(value / contour);
            byte colour =
                double.IsNaN(value) ? Palette.Blank : value < double.MinValue ? Palette.Paper : Palette.Level(value / high);
            bool onContour = double.IsFinite(value) && ((x > 0 && Crosses(i - 1)) || (y > 0 && Crosses(i - frame.Width)));
            _canvas.Row(frame.Top + y)[frame.Left + x] = onContour ? Palette.Shade(colour) : colour;
        }
    }

    private void LabelPoles(Frame frame, DensityPanel panel)
    {
        const int Sides = 120;
        double radius = (frame.Width / 2.0) + 0.3;
        double x = frame.Left + (frame.Width / 2.0);
        double y = frame.Top + (frame.Height / 2.0);
        for (int side = 0; side < Sides; side++)
        {
            (double sin, double cos) = double.SinCosPi(2.0 * side / Sides);
            (double nextSin, double nextCos) = double.SinCosPi(2.0 * (side + 1) / Sides);
            _canvas.Line(x + (radius * cos), y + (radius * sin), x + (radius * nextCos), y + (radius * nextSin), 1.4);
        }

        string title = panel.Title.Replace(" ", "  ", StringComparison.Ordinal);
        _nameFont.Draw(_canvas, _nameFont.Shorten(title, frame.Width + GapAcross - 10), x, frame.Top - 27, 0.5);
        _tickFont.Draw(_canvas, "X", x, frame.Top - 6, 0.5);
        _tickFont.Draw(_canvas, "Y", frame.Left - 6, (int)y + 5, 1);
        _tickFont.Draw(_canvas, Invariant($"max {panel.Maximum():0.0}"), frame.Right + 8, frame.Bottom + 4, 1);
    }

    private void LabelSection(Frame frame, DensityPanel panel, int phi1End, int tiltEnd, bool withAxes)
    {
        _canvas.Outline(frame);
        for (int angle = 0; angle <= Math.Max(phi1End, tiltEnd); angle += 30)
        {
            if (angle <= phi1End)
                _canvas.Fill(frame.Left + (angle * frame.Width / phi1End), frame.Top - 5, 1, 4, Palette.Ink);
            if (angle <= tiltEnd)
                _canvas.Fill(frame.Left - 5, frame.Top + (angle * frame.Height / tiltEnd), 4, 1, Palette.Ink);
        }

        _nameFont.Draw(_canvas, panel.Title, frame.Left, frame.Bottom + 22);
        _tickFont.Draw(_canvas, Invariant($"max {panel.Maximum():0.0}"), frame.Right, frame.Bottom + 22, 1);
        if (!withAxes)
            return;
        _tickFont.Draw(_canvas, "0°", frame.Left - 8, frame.Top - 8, 1);
        _tickFont.Draw(_canvas, $"{phi1End}°", frame.Right, frame.Top - 10, 0.5);
        _tickFont.Draw(_canvas, $"{tiltEnd}°", frame.Left - 8, frame.Bottom + 4, 1);
        _nameFont.Draw(_canvas, "φ₁", frame.Left + (frame.Width / 2.0), frame.Top - 14, 0.5);
        _nameFont.Draw(_canvas, "Φ", frame.Left - 12, frame.Top + (frame.Height / 2) + 7, 1);
    }

    /// <summary>Panels of one size, in rows that are a multiple of <paramref name="Group"/> long.</summary>
    private sealed record Part(DensityPanel[] Panels, int Group, string Caption, DensitySections? Sections)
    {
        public int Across { get; } =
            Math.Min(Panels.Length, Math.Min(6, (PageWidth + 180) / (Panels[0].Width + GapAcross)) / Group * Group);

        public int Width => (Across * (Panels[0].Width + GapAcross)) - GapAcross;

        public int Height => ((Panels.Length + Across - 1) / Across * (Panels[0].Height + GapDown)) + 14;
    }
}
