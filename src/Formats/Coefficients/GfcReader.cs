using System.Globalization;
using Starfit.Formats.Tables;
using Starfit.Formats.Text;
using Starfit.Numerics.Common;
using Starfit.Numerics.Harmonics;

namespace Starfit.Formats.Coefficients;

/// <summary>Reads ICGEM's format, versions 1.0 and 2.0, with the terms that change in time taken at one epoch.</summary>
/// <param name="lines">The file.</param>
/// <param name="epoch">A decimal year. With none, each term is taken at its own reference epoch.</param>
internal sealed class GfcReader(CoefficientLines lines, double? epoch)
{
    public const string EndOfHead = "end_of_head";

    private readonly Dictionary<string, string> _head = [];

    /// <summary>In version 1.0, the reference epoch of each pair, and the terms that wait for it.</summary>
    private readonly Dictionary<(int, int), double> _origins = [];
    private readonly List<Term> _terms = [];
    private bool _variesInTime;
    private bool _epochCovered;

    private bool HasIntervals => _head.GetValueOrDefault("format") == "icgem2.0";

    public static double DecimalYear(DateTime time) =>
        time.Year + ((time - new DateTime(time.Year, 1, 1)).TotalDays / (DateTime.IsLeapYear(time.Year) ? 366 : 365));

    public CoefficientSet Read()
    {
        ReadHead();
        while (lines.Read())
            ReadRow(lines.Fields[0].ToLowerInvariant());
        if (HasIntervals && _variesInTime && !_epochCovered)
            throw new InputException($"{lines.Name}: none of its intervals holds the epoch. Give another `epoch`.");
        foreach (Term term in _terms)
        {
            Add(term, _origins.TryGetValue((term.Degree, term.Order), out double origin) ? origin : throw new InputException(
                $"{lines.Name}: degree {term.Degree}, order {term.Order} has a {term.Key} row but no gfct row."));
        }

        double[] coefficients = lines.Finish();
        if (HeadNumber("max_degree") > SphereSeries.DegreeOf(coefficients))
        {
            throw new InputException($"{lines.Name} ends at degree {SphereSeries.DegreeOf(coefficients)}, but its max_degree is "
                + $"{_head["max_degree"]}. Fetch it again if it is cut short, or mend max_degree.");
        }

        if (IsUnnormalized())
            Normalize(coefficients);
        return new CoefficientSet(coefficients, ReadBody(), _head.GetValueOrDefault("modelname"))
        {
            TideSystem = _head.GetValueOrDefault("tide_system"),
            VariesInTime = _variesInTime,
        };
    }

    /// <summary>
    /// Multiplies by √((l + m)! / ((l − m)!·(2l + 1)·(2 − δ))), one factor at a time, since the whole may overflow.
    /// </summary>
    private static void Normalize(double[] coefficients)
    {
        for (int l = 0; l <= SphereSeries.DegreeOf(coefficients); l++)
        {
            double factor = 1 / Math.Sqrt((2 * l) + 1);
            int exponent = 0;
            coefficients[SphericalHarmonics.Index(l, 0)] *= factor;
            for (int m = 1; m <= l; m++)
            {
                factor *= Math.Sqrt((l + m) * (l - m + 1.0) / (m == 1 ? 2 : 1));
                exponent += Math.ILogB(factor);
                factor = Math.ScaleB(factor, -Math.ILogB(factor));
                foreach (int index in (ReadOnlySpan<int>)[SphericalHarmonics.Index(l, m), SphericalHarmonics.Index(l, -m)])
                    coefficients[index] = Math.ScaleB(coefficients[index], exponent) * factor;
            }
        }
    }

    private void ReadHead()
    {
        while (lines.Read())
        {
            string key = lines.Fields[0].ToLowerInvariant();
            if (key.StartsWith(EndOfHead, StringComparison.Ordinal))
                return;

            // What comes before begin_of_head is free text.
            if (key.StartsWith("begin_of_head", StringComparison.Ordinal))
                _head.Clear();
            else if (lines.Fields.Length > 1)
                _head[key.EndsWith("gravity_constant", StringComparison.Ordinal) ? "gravity_constant" : key] = lines.Fields[1];
        }

        throw new InputException($"{lines.Name} has no line '{EndOfHead}', so it is no .gfc file.");
    }

    private void ReadRow(string key)
    {
        if (key is not ("gfc" or "gfct" or "trnd" or "dot" or "acos" or "asin"))
            throw lines.Refuse(
                $"unknown key '{Excerpt.Of(lines.Fields[0])}'. Starfit knows gfc, gfct, trnd, dot, acos and asin.");
        (int degree, int order) = lines.Indices(1);
        if (key == "gfc")
        {
            lines.Add(degree, order, lines.Number(3), lines.Number(4));
            return;
        }

        // Times and periods are counted from the end of the line, since the columns of errors before them vary.
        int periods = key is "acos" or "asin" ? 1 : 0;
        int times = HasIntervals ? 2 : key == "gfct" ? 1 : 0;
        if (lines.Fields.Length < 5 + times + periods)
            throw lines.Refuse($"a {key} row lacks its {(periods > 0 ? "period" : "epoch")}.");
        var term = new Term(key, degree, order, lines.Number(3), lines.Number(4), periods > 0 ? lines.Number(^1) : 1);
        if (term.Period <= 0)
            throw lines.Refuse("the period must be above zero.");
        _variesInTime = true;
        if (HasIntervals)
        {
            double now = epoch
                ?? throw new InputException($"{lines.Name} gives its field interval by interval. Choose a time with `epoch`.");
            double start = Year(^(periods + 2));
            if (start <= now && now < Year(^(periods + 1)))
                Add(term, start);
        }
        else if (key == "gfct")
        {
            double origin = Year(^1);
            _origins[(degree, order)] = origin;
            Add(term, origin);
        }
        else
        {
            _terms.Add(term);
        }
    }

    private void Add(Term term, double origin)
    {
        double years = (epoch ?? origin) - origin;
        double factor = term.Key switch
        {
            "gfct" => 1,
            "acos" => double.CosPi(2 * years / term.Period),
            "asin" => double.SinPi(2 * years / term.Period),
            _ => years,
        };
        lines.Add(term.Degree, term.Order, factor * term.Cosine, factor * term.Sine, main: term.Key == "gfct");
        _epochCovered = true;
    }

    /// <summary>Reads yyyymmdd or yyyymmdd.hhmm. Published files have minutes of 60.</summary>
    private double Year(Index field)
    {
        double number = lines.Number(field);
        double clock = Math.Round(number % 1 * 1e4);
        string day = Math.Floor(number).ToString("00000000", CultureInfo.InvariantCulture);
        return DateTime.TryParseExact(day, "yyyyMMdd", CultureInfo.InvariantCulture, DateTimeStyles.None, out DateTime date)
            ? DecimalYear(date) + ((Math.Floor(clock / 100) + (clock % 100 / 60)) / (24 * 365.25))
            : throw lines.Refuse($"'{Excerpt.Of(lines.Fields[field])}' is not a date such as 20050101.");
    }

    private double? HeadNumber(string key) => !_head.TryGetValue(key, out string? text) ? null
        : NumberText.TryParse(text, '.', out double number) && number is >= 0 and < double.PositiveInfinity ? number
        : throw new InputException($"{lines.Name}: its {key} is '{Excerpt.Of(text)}', which is no number from 0 up.");

    private bool IsUnnormalized() => _head.GetValueOrDefault("norm")?.ToLowerInvariant() switch
    {
        null or "fully_normalized" => false,
        "unnormalized" => true,
        string other => throw new InputException(
            $"{lines.Name}: its norm is '{Excerpt.Of(other)}'. Starfit knows fully_normalized and unnormalized."),
    };

    /// <summary>A GM and a radius of 1 mark a plain series, which is how <see cref="CoefficientFile"/> writes one.</summary>
    private Body? ReadBody() =>
        (_head.GetValueOrDefault("product_type", "gravity_field"), HeadNumber("gravity_constant"), HeadNumber("radius")) switch
        {
            (not "gravity_field", _, _) or (_, null, null) or (_, 1, 1) => null,
            (_, > 0 and double gm, > 0 and double radius) => new Body(gm, radius),
            _ => throw new InputException(
                $"{lines.Name}: a gravity field needs an earth_gravity_constant and a radius above zero."),
        };

    private sealed record Term(string Key, int Degree, int Order, double Cosine, double Sine, double Period);
}
