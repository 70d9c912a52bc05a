using System.Text;
using Starfit.Formats.Tables;
using Starfit.Formats.Text;
using Starfit.Numerics.Common;
using Starfit.Numerics.Harmonics;

namespace Starfit.Formats.Coefficients;

/// <summary>The lines of a coefficient file as fields, and the coefficients that they have given so far, in any order.</summary>
internal sealed class CoefficientLines(InputStream stream)
{
    private static readonly char[] Separators = [' ', '\t', ',', ';'];

    private readonly LineReader _lines = new(stream);
    private double[] _coefficients = [0];
    private bool[] _given = [false];
    private int _degree = -1;

    public string Name => stream.Name;

    /// <summary>The fields of the line that was read last.</summary>
    public string[] Fields { get; private set; } = [];

    /// <summary>A line's fields; none for a comment.</summary>
    public static string[] Split(ReadOnlySpan<byte> line)
    {
        string text = Encoding.UTF8.GetString(line);
        bool decimalCommas = text.Contains(';');
        string[] fields =
            (decimalCommas ? text.Replace(',', '.') : text).Split(Separators, StringSplitOptions.RemoveEmptyEntries);
        return fields is [['#' or '%', ..], ..] ? [] : fields;
    }

    /// <summary>The lines that are at hand without reading on, and that have fields.</summary>
    public IEnumerable<string[]> Preview() => _lines.Preview().Select(line => Split(line)).Where(fields => fields.Length > 0);

    /// <summary>Moves to the next line that has fields.</summary>
    public bool Read()
    {
        while (_lines.TryRead(out ReadOnlySpan<byte> line))
        {
            Fields = Split(line);
            if (Fields.Length > 0)
                return true;
        }

        return false;
    }

    public double Number(Index field) =>
        field.GetOffset(Fields.Length) >= Fields.Length ? throw Refuse("a number is missing. The file may be cut short.")
        : NumberText.TryParse(Fields[field], '.', out double number) && double.IsFinite(number) ? number
        : throw Refuse($"'{Excerpt.Of(Fields[field])}' is not a number.");

    /// <summary>The degree and order in two fields, from the given one on.</summary>
    public (int Degree, int Order) Indices(int field)
    {
        double degree = Number(field);
        double order = Number(field + 1);
        if (!double.IsInteger(degree) || !double.IsInteger(order) || order < 0 || order > degree)
            throw Refuse($"expected a degree and then an order from 0 up to it, not {Fields[field]} and {Fields[field + 1]}.");
        return degree <= SphereBasis.MaxDegree
            ? ((int)degree, (int)order)
            : throw Refuse($"degree {Fields[field]} is above {SphereBasis.MaxDegree}, the most that Starfit can evaluate.");
    }

    /// <summary>Adds to a pair of coefficients. Only one line may be the pair's <paramref name="main"/> term.</summary>
    public void Add(int degree, int order, double cosine, double sine, bool main = true)
    {
        if (SphericalHarmonics.Count(degree) > _coefficients.Length)
        {
            int room = SphericalHarmonics.Count(Math.Min(SphereBasis.MaxDegree, degree + (degree / 4)));
            Array.Resize(ref _coefficients, room);
            Array.Resize(ref _given, room);
        }

        int index = SphericalHarmonics.Index(degree, order);
        if (main && _given[index])
            throw Refuse($"degree {degree}, order {order} is given twice. Keep one model in a file.");
        _given[index] = _given[index] || main;
        _degree = Math.Max(_degree, degree);
        _coefficients[index] += cosine;
        _coefficients[SphericalHarmonics.Index(degree, -order)] += order > 0 ? sine : 0;
    }

    /// <summary>All coefficients up to the highest degree that was given. Those that were not are zero.</summary>
    public double[] Finish() =>
        _degree >= 0 ? SphereSeries.ToDegree(_coefficients, _degree) : throw new InputException($"{Name} holds no coefficients.");

    public InputException Refuse(string cause) => new($"{Name}, line {_lines.Number}: {cause}");
}
