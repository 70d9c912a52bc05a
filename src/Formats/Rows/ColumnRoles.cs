using Starfit.Formats.Tables;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Rows;

/// <summary>
/// Decides which column of a table is what: by the user's word, else by name, else, in a table without names, by order.
/// Where that leaves a doubt, it refuses and lists the choices.
/// </summary>
internal sealed class ColumnRoles
{
    private readonly Table _table;
    private readonly Dictionary<string, Column> _named = [];

    public ColumnRoles(Table table, IReadOnlyList<CoordinateSystem> domain, ReadOptions options, bool withValues)
    {
        _table = table;
        foreach ((string role, string key) in options.Columns)
        {
            Column column = Require(key);
            if (role != ColumnNames.Value && _named.Any(other => other.Value == column && other.Key != ColumnNames.Value))
                throw new InputException($"`columns` gives {column.Label} two roles. Give each role its own column.");
            _named[role] = column;
        }

        Filtered = [.. options.Filters.Select(filter => Require(filter.Column))];
        Value = withValues ? _named.GetValueOrDefault(ColumnNames.Value) : options.WithRadii ? Find(ColumnNames.Radius) : null;
        if (_named.ContainsKey(ColumnNames.Radius) && !options.WithRadii)
            throw new InputException("`columns` names a radius, which only eval takes, and not with `radius` or `ellipsoid`.");

        if (withValues && Value is null && table.HasNames)
            Value = Find(ColumnNames.Value) ?? FindValueFirst(domain);
        (System, Coordinates) = FindCoordinates(domain);
        if (withValues)
        {
            Value ??= FindRemainingValue();
            Sigma = _named.ContainsKey(ColumnNames.Weight) ? null : Find(ColumnNames.Sigma);
            Weight = _named.ContainsKey(ColumnNames.Sigma) ? null : Find(ColumnNames.Weight);
            if (Sigma is not null && Weight is not null)
            {
                throw new InputException(
                    $"{table.Name} has both sigma and weight. Choose with `columns` sigma=sigma or weight=weight.");
            }
        }

        foreach (Column column in Coordinates)
        {
            if (column.Units?.ToLowerInvariant() is "rad" or "radian" or "radians" && !System.InRadians)
            {
                string mend = System is EulerAngles ? "Give `radians`." : "Convert it to degrees.";
                throw new InputException($"{table.Name}: {column.Label} is in radians. {mend}");
            }

            if (ColumnNames.CountsBackwards(column.Units))
                throw new InputException($"{table.Name}: {column.Label} is in {column.Units}. Make east and north positive.");
        }

        if (System.Roles[0] == "lon" && Coordinates[0].Units == ColumnNames.DegreesNorth)
        {
            throw new InputException(
                $"{table.Name}: {Coordinates[0].Label} holds latitudes. Name the columns, as in `columns` lon=2,lat=1.");
        }
    }

    public CoordinateSystem System { get; }

    /// <summary>In the order of the system's roles.</summary>
    public IReadOnlyList<Column> Coordinates { get; }

    /// <summary>Where only positions are read, their radius, or null.</summary>
    public Column? Value { get; }

    public Column? Sigma { get; }

    public Column? Weight { get; }

    /// <summary>The column of each filter.</summary>
    public IReadOnlyList<Column> Filtered { get; }

    /// <summary>
    /// The system whose roles include all the coordinates that the user named, and after it any other that does.
    /// </summary>
    public static List<CoordinateSystem> SystemsFor(IReadOnlyList<CoordinateSystem> domain, IEnumerable<string> namedRoles)
    {
        List<string> coordinates = [.. namedRoles.Where(ColumnNames.IsCoordinate)];
        List<CoordinateSystem> systems = [.. domain.Where(system => coordinates.All(system.Roles.Contains))];
        return systems.Count > 0
            ? systems
            : throw new InputException($"`columns` mixes {string.Join(", ", coordinates)}. Name one of: {Choices(domain)}.");
    }

    private static string Choices(IEnumerable<CoordinateSystem> systems) =>
        string.Join(" or ", systems.Select(system => string.Join(',', system.Roles)));

    private Column Require(string key) => _table.Find(key) ?? throw new InputException(_table.HasNames
        ? $"{_table.Name} has no column '{key}'. Its columns are {Excerpt.Of(_table.Columns)}."
        : $"{_table.Name} has no column '{key}'. It has no header, so give a number from 1 to {_table.Columns.Count}.");

    private Column? Find(string role) => _named.GetValueOrDefault(role)
        ?? (_table.HasNames && _table.FindRole(role, Value) is { } column && !_named.ContainsValue(column) ? column : null);

    private List<Column> FreeCandidates() =>
    [
        .. _table.ValueCandidates().Where(column =>
            !_named.ContainsValue(column) && ColumnNames.RoleOf(column.Name) is not (ColumnNames.Sigma or ColumnNames.Weight)),
    ];

    /// <summary>Where each value has coordinates of its own, it must be known before they can be.</summary>
    private Column? FindValueFirst(IReadOnlyList<CoordinateSystem> domain)
    {
        if (!_table.ValuesOwnCoordinates)
            return null;
        List<Column> free = FreeCandidates();
        List<Column> others =
            free.FindAll(column => !domain.Any(system => system.Roles.Contains(ColumnNames.RoleOf(column.Name))));
        return Choose(others.Count > 0 && free.Exists(column => column.Name == "x") ? others : free);
    }

    private (CoordinateSystem, Column[]) FindCoordinates(IReadOnlyList<CoordinateSystem> domain)
    {
        List<CoordinateSystem> systems = SystemsFor(domain, _named.Keys);
        if (!_table.HasNames)
        {
            Queue<Column> free = new(_table.Columns.Where(column => !_named.ContainsValue(column)));
            Column Next(string role) => _named.GetValueOrDefault(role) ?? (free.TryDequeue(out Column? column)
                ? Numeric(column, role)
                : throw new InputException($"{_table.Name} has {_table.Columns.Count} columns, and none is left for {role}."));
            return (systems[0], [.. systems[0].Roles.Select(Next)]);
        }

        foreach (CoordinateSystem system in systems)
        {
            Column[] found = [.. system.Roles.Select(Find).OfType<Column>()];
            if (found.Length == system.Roles.Count)
                return (system, found);
        }

        throw new InputException(
            $"{_table.Name}: found no coordinates ({Choices(systems)}){(Value is null ? "" : $" for {Value.Label}")} "
            + $"among {Excerpt.Of(_table.Columns)}. Name them with `columns` "
            + $"{string.Join(',', systems[0].Roles.Select(role => role + "=NAME"))}{OtherDomain(domain)}.");
    }

    private string OtherDomain(IReadOnlyList<CoordinateSystem> domain)
    {
        bool HasColumn(string role) => _table.Columns.Any(column => ColumnNames.RoleOf(column.Name) == role);
        bool Fits(IReadOnlyList<CoordinateSystem> other) =>
            other[0].Roles[0] != domain[0].Roles[0] && other.Any(system => system.Roles.All(HasColumn));
        return Fits(CoordinateSystem.Rotation(false, false)) ? ", or give `domain` rotation"
            : Fits(CoordinateSystem.Bisphere) ? ", or give `domain` bisphere"
            : HasColumn("polar") && HasColumn("azimuth") ? ", or give pole figures to 'starfit odf'"
            : "";
    }

    private Column FindRemainingValue()
    {
        if (_table.HasNames)
            return Choose([.. FreeCandidates().Except(Coordinates)]);
        Column? next = _table.Columns.FirstOrDefault(column => !_named.ContainsValue(column) && !Coordinates.Contains(column));
        return Numeric(next ?? throw NoValue(), ColumnNames.Value);
    }

    private Column Choose(List<Column> candidates)
    {
        List<Column> unfiltered = [.. candidates.Except(Filtered)];
        return unfiltered.Count == 1 ? unfiltered[0]
            : candidates.Count == 1 ? candidates[0]
            : candidates.Count == 0 ? throw NoValue()
            : throw new InputException($"{_table.Name}: choose the value with `value`. It could be {Excerpt.Of(candidates)}.");
    }

    private Column Numeric(Column column, string role) => column.Text is null ? column : throw new InputException(
        $"{_table.Name}: {column.Label} should be the {role}, but holds text such as '{Excerpt.Of(column.Text)}'. "
        + $"Name the right one with `columns` {role}=N.");

    private InputException NoValue()
    {
        Column? text = _table.Columns.FirstOrDefault(column => column.Text is not null);
        return new InputException($"{_table.Name} has coordinates but no column of values. " + (
            text is not null ? $"{text.Label} holds '{Excerpt.Of(text.Text!)}', which is not a plain number."
            : System?.Roles[0] == "x" ? "If x and y are degrees, give `columns` lon=x,lat=y,value=z."
            : "Add one, or name it with `value`."));
    }
}
