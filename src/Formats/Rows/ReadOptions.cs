using System.Globalization;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Rows;

/// <summary>What the user says about how to read the inputs.</summary>
internal sealed record ReadOptions
{
    /// <summary>For a role such as <c>lon</c> or <c>value</c>, the name of its column or its number from 1.</summary>
    public IReadOnlyDictionary<string, string> Columns { get; init; } = new Dictionary<string, string>();

    /// <summary>A row is used only if it passes all of these.</summary>
    public IReadOnlyList<RowFilter> Filters { get; init; } = [];

    /// <summary>Numbers that stand for no value.</summary>
    public IReadOnlyList<double> Missing { get; init; } = [];

    public Domain Domain { get; init; }

    /// <summary>Whether Euler angles are ZYZ, not Bunge's.</summary>
    public bool Zyz { get; init; }

    /// <summary>Whether Euler angles are in radians.</summary>
    public bool Radians { get; init; }

    /// <summary>Whether points may have a radius column, which is then read as their value.</summary>
    public bool WithRadii { get; init; }

    /// <summary>Whether points of the sphere are directions in a specimen, given by a polar angle and an azimuth.</summary>
    public bool InSpecimen { get; init; }

    /// <summary>Reads the texts of <c>value</c>, <c>columns</c>, <c>where</c> and <c>missing</c>.</summary>
    public static ReadOptions Parse(string? value, string? columns, IEnumerable<string> filters, IEnumerable<string> missing)
    {
        Dictionary<string, string> roles = [];
        foreach (string pair in columns?.Split(',', StringSplitOptions.TrimEntries) ?? [])
        {
            if (pair.Split('=', 2, StringSplitOptions.TrimEntries) is not [string name, { Length: > 0 } key]
                || ColumnNames.RoleOf(name) is not { } role)
            {
                throw new InputException($"`columns` {columns}: expected ROLE=COLUMN, such as lon=3,lat=2,value=Br. "
                    + "The roles are the coordinates (such as lon, lat, colat, x, y, z), value, sigma and weight.");
            }

            if (!roles.TryAdd(role, key))
                throw new InputException($"`columns` {columns} names {role} twice. Keep one.");
        }

        if (value is not null && !roles.TryAdd(ColumnNames.Value, value))
            throw new InputException("`value` and `columns` both name the value. Keep one.");
        if (roles.ContainsKey(ColumnNames.Sigma) && roles.ContainsKey(ColumnNames.Weight))
            throw new InputException("`columns` names both sigma and weight, and weight is 1/sigma^2. Keep one.");

        List<double> numbers = [];
        foreach (string text in missing)
        {
            numbers.Add(double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
                ? number
                : throw new InputException($"`missing` {text}: expected a number, such as 99999."));
        }

        return new ReadOptions { Columns = roles, Filters = [.. filters.Select(RowFilter.Parse)], Missing = numbers };
    }

    /// <summary>The ways in which a table may give positions in the domain.</summary>
    public IReadOnlyList<CoordinateSystem> Systems() => Domain switch
    {
        Domain.Rotation => CoordinateSystem.Rotation(Zyz, Radians),
        Domain.Bisphere => CoordinateSystem.Bisphere,
        _ => InSpecimen ? SpecimenDirections.Alone : CoordinateSystem.Sphere,
    };

    /// <summary>Whether there is more to these options than the domain.</summary>
    public bool SaysHowToRead() => Columns.Count + Filters.Count + Missing.Count > 0 || Zyz || Radians;

    /// <summary>Every column name or number that the options mention.</summary>
    public IEnumerable<string> Keys() => Columns.Values.Concat(Filters.Select(filter => filter.Column));
}
