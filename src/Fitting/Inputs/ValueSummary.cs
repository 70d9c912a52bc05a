using System.Globalization;

namespace Starfit.Fitting.Inputs;

/// <summary>The weighted mean and the extremes of values, gathered in one pass.</summary>
internal sealed class ValueSummary
{
    /// <summary>
    /// Values are summed as differences from the first, so that a mean far above the variation costs no digits.
    /// </summary>
    private double _origin;
    private double _sum;
    private double _secondLowest = double.PositiveInfinity;
    private double _secondHighest = double.NegativeInfinity;

    public double TotalWeight { get; private set; }

    public double Minimum { get; private set; } = double.PositiveInfinity;

    public double Maximum { get; private set; } = double.NegativeInfinity;

    public double Mean => _origin + _sum / TotalWeight;

    /// <summary>The inverse of <see cref="ToNumbers"/>.</summary>
    public static ValueSummary Of(double[] numbers) => new()
    {
        Minimum = numbers[0],
        Maximum = numbers[1],
        TotalWeight = numbers[2],
        _origin = numbers[3],
        _sum = numbers[4],
        _secondLowest = numbers[5],
        _secondHighest = numbers[6],
    };

    /// <summary>The whole state, to store. The least and the greatest value come first.</summary>
    public double[] ToNumbers() => [Minimum, Maximum, TotalWeight, _origin, _sum, _secondLowest, _secondHighest];

    /// <summary>Adds a batch; with no weights, each value counts 1.</summary>
    public void Add(ReadOnlySpan<double> values, ReadOnlySpan<double> weights)
    {
        if (TotalWeight == 0 && !values.IsEmpty)
            _origin = values[0];
        double sum = 0;
        double total = 0;
        for (int i = 0; i < values.Length; i++)
        {
            double value = values[i];
            double weight = weights.IsEmpty ? 1 : weights[i];
            sum += weight * (value - _origin);
            total += weight;
            if (value < _secondLowest || value > _secondHighest)
                Rank(value);
        }

        _sum += sum;
        TotalWeight += total;
    }

    public void Add(ValueSummary other)
    {
        if (other.TotalWeight == 0)
            return;
        if (TotalWeight == 0)
            _origin = other._origin;
        _sum += other._sum + other.TotalWeight * (other._origin - _origin);
        TotalWeight += other.TotalWeight;
        foreach (double value in new[] { other.Minimum, other._secondLowest, other._secondHighest, other.Maximum })
        {
            if (double.IsFinite(value))
                Rank(value);
        }
    }

    /// <summary>
    /// The extremes that look like a mark for "no value": a run of nines or the like, well apart from all other values.
    /// </summary>
    public IEnumerable<double> SuspectedFills()
    {
        if (Minimum >= Maximum)
            yield break;
        double spread = (LooksLikeFill(Maximum) ? _secondHighest : Maximum) - (LooksLikeFill(Minimum) ? _secondLowest : Minimum);
        if (LooksLikeFill(Minimum) && _secondLowest - Minimum > spread / 4)
            yield return Minimum;
        if (LooksLikeFill(Maximum) && Maximum - _secondHighest > spread / 4)
            yield return Maximum;
    }

    private static bool LooksLikeFill(double value)
    {
        double size = Math.Abs(value);
        string digits = Math.Floor(size).ToString(CultureInfo.InvariantCulture);
        return size is 32767 or 32768 or 65535 or 2147483647 or 2147483648 or >= 1e20
            || (digits.Length >= 3 && digits.All(digit => digit == '9'));
    }

    private void Rank(double value)
    {
        if (value < Minimum)
            (Minimum, _secondLowest) = (value, Minimum);
        else if (value > Minimum && value < _secondLowest)
            _secondLowest = value;

        if (value > Maximum)
            (Maximum, _secondHighest) = (value, Maximum);
        else if (value < Maximum && value > _secondHighest)
            _secondHighest = value;
    }
}
