using System.Globalization;

namespace Starfit.Formats.Plots;

/// <summary>Round numbers along an axis, and their labels.</summary>
internal static class Ticks
{
    /// <summary>Of a tick mark, in pixels.</summary>
    public const int Length = 6;

    /// <summary>The pixel at a share of the way along a side. The two ends fall on the frame, just outside it.</summary>
    public static int PixelAt(double share, int first, int length) =>
        share < 1e-9 ? first - 1 : first + Math.Min(length, (int)Math.Round(share * length));

    /// <summary>The least of 1, 2 or 5 times a power of ten that is no smaller than <paramref name="least"/>.</summary>
    public static double RoundStep(double least)
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10(least)));
        return power * (least / power) switch { <= 1 => 1, <= 2 => 2, <= 5 => 5, _ => 10 };
    }

    /// <summary>As <see cref="RoundStep"/>, but large steps divide a right angle or a turn.</summary>
    public static double AngleStep(double least) => least switch { <= 10 => RoundStep(least), <= 15 => 15, <= 30 => 30, _ => 60 };

    public static double[] Between(double low, double high, double step)
    {
        double first = Math.Ceiling(low / step - 1e-9);
        double[] ticks = new double[(int)Math.Max(0, Math.Floor(high / step + 1e-9) - first + 1)];
        for (int i = 0; i < ticks.Length; i++)
            ticks[i] = (first + i) * step;
        return ticks;
    }

    /// <summary>A number with the digits that the step calls for, in powers of ten if it is very large or small.</summary>
    public static string Number(double value, double step)
    {
        int lastDigit = (int)Math.Floor(Math.Log10(step) + 1e-9);
        if (Math.Abs(value) < step / 2)
            return "0";
        int digits = Math.Clamp((int)Math.Floor(Math.Log10(Math.Abs(value)) + 1e-9) - lastDigit, 0, 15);
        string format = lastDigit is < -5 or > 5 ? $"0.{new string('0', digits)}e0" : $"F{Math.Max(0, -lastDigit)}";
        return value.ToString(format, CultureInfo.InvariantCulture).Replace('-', '−');
    }

    public static string Longitude(double degrees, double step)
    {
        double east = Math.IEEERemainder(degrees, 360);
        return Angle(east, step, Math.Abs(east) > 180 - step / 2 ? "" : east < 0 ? "W" : "E");
    }

    public static string Latitude(double degrees, double step) => Angle(degrees, step, degrees < 0 ? "S" : "N");

    private static string Angle(double degrees, double step, string side) =>
        Math.Abs(degrees) < step / 2 ? "0°" : $"{Number(Math.Abs(degrees), step)}°{side}";
}
