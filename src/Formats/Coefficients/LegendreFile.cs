using Starfit.Formats.Tables;
using Starfit.Formats.Text;
using Starfit.Numerics.Common;
using Starfit.Numerics.Harmonics;

namespace Starfit.Formats.Coefficients;

/// <summary>
/// A kernel's Fourier-Legendre coefficients: one a line from degree 0 up, or rows of a degree and its coefficient.
/// </summary>
internal static class LegendreFile
{
    public static double[] Read(string path)
    {
        using InputStream stream = InputStream.Open(path);
        var lines = new CoefficientLines(stream);
        Dictionary<int, double> given = [];
        int width = 0;
        int headers = 0;
        while (lines.Read())
        {
            if (width == 0 && !NumberText.StartsAsNumber(lines.Fields[0]) && headers++ == 0)
                continue;
            if (width == 0)
                width = lines.Fields.Length;
            if (width > 2 || lines.Fields.Length != width)
                throw lines.Refuse("expected one coefficient on every line, or a degree and its coefficient on every line.");
            double degree = width == 2 ? lines.Number(0) : given.Count;
            if (!double.IsInteger(degree) || degree is < 0 or > SphereBasis.MaxDegree)
                throw lines.Refuse($"expected a degree from 0 to {SphereBasis.MaxDegree}.");
            if (!given.TryAdd((int)degree, lines.Number(^1)))
                throw lines.Refuse($"degree {lines.Fields[0]} is given twice.");
        }

        return given.Values.Any(coefficient => coefficient != 0)
            ? [.. Enumerable.Range(0, given.Keys.Max() + 1).Select(k => given.GetValueOrDefault(k))]
            : throw new InputException($"{stream.Name} holds no coefficient other than zero.");
    }
}
