namespace Starfit.Formats.Plots;

/// <summary>
/// The 256 colours of a picture: greys from paper to ink, the levels of a colour map, those levels under a graticule line, and
/// one for blank nodes. One byte a pixel leaves a third of the data to compress, which is most of a picture's cost.
/// </summary>
internal static class Palette
{
    public const byte Paper = 0;
    public const byte Ink = 23;
    public const int Levels = 184;
    public const byte Blank = 254;

    private const int FirstLevel = Ink + 1;
    private const int FirstShade = FirstLevel + Levels;
    private const int LevelsPerShade = 4;
    private const byte ShadedBlank = 255;

    // Evenly spaced stops of lightness, chroma and hue (degrees) in the Oklab space. Lightness changes at a steady rate, so equal
    // steps in value look equal, also in grey and to colour-blind eyes.
    private static ReadOnlySpan<double> Sequential =>
        [0.26, 0.09, 295, 0.395, 0.125, 268, 0.53, 0.10, 232, 0.665, 0.11, 186, 0.80, 0.16, 142, 0.935, 0.16, 102];

    private static ReadOnlySpan<double> Diverging =>
    [
        0.33, 0.115, 266, 0.545, 0.135, 252, 0.76, 0.09, 236, 0.975, 0.004, 95, 0.76, 0.115, 52, 0.545, 0.17, 30, 0.33, 0.12, 14,
    ];

    /// <summary>The colour of a value from 0 to 1; values beyond get the end colours.</summary>
    public static byte Level(double share) =>
        (byte)(FirstLevel + (share > 0 ? share < 1 ? (int)(share * Levels) : Levels - 1 : 0));

    /// <summary>The colour of a map's pixel where a graticule line crosses it.</summary>
    public static byte Shade(byte colour) => colour switch
    {
        >= FirstLevel and < FirstShade => (byte)(FirstShade + (colour - FirstLevel) / LevelsPerShade),
        Blank => ShadedBlank,
        _ => colour,
    };

    /// <summary>Red, green and blue bytes for each of the 256 colours.</summary>
    public static byte[] Create(bool diverging)
    {
        byte[] rgb = new byte[256 * 3];
        for (int grey = 0; grey <= Ink; grey++)
            Set(rgb, grey, 1 - 0.74 * grey / Ink, 0, 0);
        for (int level = 0; level < Levels; level++)
        {
            (double lightness, double a, double b) = Blend(diverging ? Diverging : Sequential, level / (Levels - 1.0));
            Set(rgb, FirstLevel + level, lightness, a, b);
            if (level % LevelsPerShade == LevelsPerShade / 2)
                Set(rgb, FirstShade + level / LevelsPerShade, 0.84 * lightness - 0.01, 0.8 * a, 0.8 * b);
        }

        Set(rgb, Blank, 0.86, 0, 0);
        Set(rgb, ShadedBlank, 0.74, 0, 0);
        return rgb;
    }

    private static Oklab Blend(ReadOnlySpan<double> stops, double share)
    {
        double position = share * (stops.Length / 3 - 1);
        int below = Math.Min((int)position, stops.Length / 3 - 2);
        double lightness = 0;
        double a = 0;
        double b = 0;
        for (int stop = below; stop <= below + 1; stop++)
        {
            double weight = 1 - Math.Abs(position - stop);
            double hue = double.DegreesToRadians(stops[3 * stop + 2]);
            lightness += weight * stops[3 * stop];
            a += weight * stops[3 * stop + 1] * Math.Cos(hue);
            b += weight * stops[3 * stop + 1] * Math.Sin(hue);
        }

        return new Oklab(lightness, a, b);
    }

    /// <summary>Oklab (Ottosson, 2020) to sRGB, by way of the three cone responses.</summary>
    private static void Set(byte[] rgb, int colour, double lightness, double a, double b)
    {
        double l = Math.Pow(lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
        double m = Math.Pow(lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
        double s = Math.Pow(lightness - 0.0894841775 * a - 1.2914855480 * b, 3);
        rgb[3 * colour] = Encode(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s);
        rgb[3 * colour + 1] = Encode(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s);
        rgb[3 * colour + 2] = Encode(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s);
    }

    private static byte Encode(double linear) =>
        (byte)Math.Round(
            255 * Math.Clamp(linear <= 0.0031308 ? 12.92 * linear : 1.055 * Math.Pow(linear, 1 / 2.4) - 0.055, 0, 1));

    private readonly record struct Oklab(double Lightness, double A, double B);
}
