using System.Globalization;

namespace Starfit.Formats.Plots;

/// <summary>
/// Draws text with the pen strokes of <see cref="GlyphShapes"/>, so that a picture needs no font on the machine.
/// </summary>
/// <param name="height">The height of a capital, in pixels.</param>
/// <param name="thickness">The width of the pen, in pixels.</param>
/// <param name="darkness">1 for full ink.</param>
internal sealed class StrokeFont(double height, double thickness, double darkness = 1)
{
    private const double CapitalHeight = 14;
    private const double LetterGap = 3.4;
    private const double SpaceWidth = 2.4;
    private const double ArcStep = 15;
    private const string Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
    private const string Subscripts = "₀₁₂₃₄₅₆₇₈₉₋";
    private const string ScriptLetters = "0123456789-";

    private readonly Dictionary<int, Glyph> _glyphs = [];
    private readonly double _scale = height / CapitalHeight;

    public double Measure(string text)
    {
        double width = -LetterGap;
        foreach (char letter in text)
            width += GlyphOf(letter).Width + LetterGap;
        return Math.Max(0, width * _scale);
    }

    /// <summary>The text, with its end cut off if it is wider than the room for it.</summary>
    public string Shorten(string text, double room)
    {
        int length = Math.Min(text.Length, 400);
        if (length == text.Length && Measure(text) <= room)
            return text;
        while (length > 0 && Measure(text[..length] + "…") > room)
            length--;
        return text[..length] + "…";
    }

    /// <summary>Draws text on a baseline. <paramref name="anchor"/> puts its start (0), middle (0.5) or end (1) at x.</summary>
    public void Draw(Canvas canvas, string text, double x, int baseline, double anchor = 0)
    {
        x -= anchor * Measure(text);
        double y = baseline - 0.5;
        foreach (char letter in text)
        {
            Glyph glyph = GlyphOf(letter);
            double[] ends = glyph.Segments;
            for (int i = 0; i < ends.Length; i += 4)
            {
                canvas.Line(
                    x + _scale * ends[i], y - _scale * ends[i + 1], x + _scale * ends[i + 2], y - _scale * ends[i + 3], thickness,
                    darkness);
            }

            x += _scale * (glyph.Width + LetterGap);
        }
    }

    private static Glyph Build(char letter)
    {
        if (char.IsWhiteSpace(letter) || char.IsControl(letter))
            return new Glyph([], SpaceWidth);
        if (GlyphShapes.Of(letter) is { } shape)
            return Trace(shape, 1, 0, 0);
        if (Superscripts.IndexOf(letter) is int raised and >= 0)
            return Trace(GlyphShapes.Of(ScriptLetters[raised])!, 0.62, 0, 6.6);
        if (Subscripts.IndexOf(letter) is int lowered and >= 0)
            return Trace(GlyphShapes.Of(ScriptLetters[lowered])!, 0.62, 0, -3);
        if (GlyphShapes.Decompose(letter) is not (char plain, string mark))
            return Trace(GlyphShapes.Unknown, 1, 0, 0);
        Glyph body = Build(plain);
        Glyph accent = Trace(mark, 1, body.Width / 2, char.IsUpper(plain) ? 3.6 : 0);
        return body with { Segments = [.. body.Segments, .. accent.Segments] };
    }

    private static Glyph Trace(string shape, double scale, double shiftX, double shiftY)
    {
        List<double> ends = [];
        double width = 0;
        foreach (string stroke in shape.Split('|'))
        {
            double lastX = double.NaN;
            double lastY = double.NaN;
            foreach (string part in stroke.Split(' '))
            {
                string[] fields = part.Split(',');
                double[] n = new double[6];
                for (int i = 0; i < fields.Length; i++)
                    n[i] = double.Parse(fields[i], CultureInfo.InvariantCulture);

                // A point is an arc of no size.
                int steps = (int)Math.Ceiling(Math.Abs(n[5] - n[4]) / ArcStep);
                for (int step = 0; step <= steps; step++)
                {
                    double angle = double.DegreesToRadians(n[4] + (n[5] - n[4]) * step / Math.Max(steps, 1));
                    double x = shiftX + scale * (n[0] + n[2] * Math.Cos(angle));
                    double y = shiftY + scale * (n[1] + n[3] * Math.Sin(angle));
                    if (!double.IsNaN(lastX))
                        ends.AddRange(new[] { lastX, lastY, x, y });
                    lastX = x;
                    lastY = y;
                    width = Math.Max(width, x);
                }
            }
        }

        return new Glyph(ends.ToArray(), width);
    }

    private Glyph GlyphOf(char letter) => _glyphs.TryGetValue(letter, out Glyph? glyph) ? glyph : _glyphs[letter] = Build(letter);

    /// <summary><paramref name="Segments"/> holds x and y of both ends of each line.</summary>
    private sealed record Glyph(double[] Segments, double Width);
}
