using Starfit.Formats.Tables;
using Starfit.Numerics.Common;

namespace Starfit.Formats.NetCdf;

/// <summary>
/// A netCDF file as a table, with one row for each element of the largest variable that is read. Variables with fewer dimensions,
/// such as the axes of a grid, are repeated to match.
/// </summary>
internal sealed class CfTable(string path, INetCdfFile file) : Table(path)
{
    private CfColumnReader[] _readers = [];
    private long _rows;
    private long _firstRow;
    private int _count;

    public override string Format => file.Format;

    public override IReadOnlyList<Column> Columns => file.Variables;

    public override bool ValuesOwnCoordinates => true;

    public override bool CanRestart => true;

    public override double Progress => _rows == 0 ? 0 : (double)(_firstRow + _count) / _rows;

    public override Column? Find(string key) =>
        file.Find(key) ?? file.Variables.FirstOrDefault(variable => variable.IsCalled(key));

    public override Column? FindRole(string role, Column? value)
    {
        var owner = (NetCdfVariable?)value;
        if (role is not ("lon" or "lat"))
            return file.Find(role) is { } named && named != owner && (owner is null || Spans(owner, named)) ? named : null;

        if (owner is not null && DeclaredCoordinates(owner).FirstOrDefault(variable => RoleOf(variable) == role) is { } declared)
            return declared;
        List<NetCdfVariable> found =
            [.. file.Variables.Where(variable => variable != owner && RoleOf(variable) == role
                && (owner is null || Spans(owner, variable)))];
        if (found.Count > 1 && owner is not null)
            found = found.FindAll(variable => !found.Exists(other => other.Length > variable.Length));
        return found.Count <= 1
            ? found.FirstOrDefault()
            : throw new InputException($"{Name}: {Excerpt.Of(found)} could each be '{role}'. Choose with `columns` {role}=NAME.");
    }

    public override IEnumerable<Column> ValueCandidates()
    {
        List<NetCdfVariable> longitudes = [.. file.Variables.Where(variable => RoleOf(variable) == "lon")];
        List<NetCdfVariable> latitudes = [.. file.Variables.Where(variable => RoleOf(variable) == "lat")];
        HashSet<NetCdfVariable> coordinates = [.. longitudes, .. latitudes, .. file.Variables.SelectMany(DeclaredCoordinates)];
        bool IsLocated(NetCdfVariable variable) => longitudes.Count == 0
            || (longitudes.Exists(axis => Spans(variable, axis)) && latitudes.Exists(axis => Spans(variable, axis)));
        return file.Variables.Where(variable => !coordinates.Contains(variable) && !IsAxis(variable) && IsLocated(variable));
    }

    public override void Select(IReadOnlyList<Column> columns)
    {
        NetCdfVariable[] variables = [.. columns.Cast<NetCdfVariable>()];
        NetCdfVariable widest = variables.Aggregate((best, next) => next.Shape.Length > best.Shape.Length ? next : best);
        RequirePlausible(widest.Label, widest.Length, file.Bytes);
        if (variables.FirstOrDefault(variable => !Spans(widest, variable)) is { } stray)
        {
            throw new InputException(
                $"{Name}: {stray.Label}({string.Join(", ", stray.Dimensions)}) does not run along "
                + $"{widest.Label}({string.Join(", ", widest.Dimensions)}). "
                + "Choose variables that belong together with `value` and `columns`.");
        }

        _rows = widest.Length;
        _firstRow = 0;
        _count = 0;
        _readers = Array.ConvertAll(variables, variable => new CfColumnReader(Name, variable, widest));
        for (int axis = 0; axis < widest.Shape.Length && widest.Shape.Length > 1; axis++)
        {
            string dimension = widest.Dimensions[axis];
            if (widest.Shape[axis] > 1
                && !variables.Any(variable => variable != widest && variable.Dimensions.Contains(dimension)))
            {
                Warnings.Add($"{Name}: {widest.Label} has {widest.Shape[axis]} layers along {Excerpt.Of(dimension)}, "
                    + "and all are used together. Choose one with `where`.");
            }
        }
    }

    public override int Read(double[][] batch)
    {
        _firstRow += _count;
        _count = (int)Math.Min(BatchRows, _rows - _firstRow);
        for (int slot = 0; slot < _readers.Length; slot++)
            _readers[slot].Read(_firstRow, batch[slot].AsSpan(0, _count));
        return _count;
    }

    public override string Locate(int row) => $"row {_firstRow + row + 1}";

    public override void Dispose() => file.Dispose();

    private static string? RoleOf(NetCdfVariable variable) => variable.Units?.ToLowerInvariant() switch
    {
        "degrees_east" or "degree_east" or "degrees_e" or "degree_e" or "degreese" or "degreee" => "lon",
        "degrees_north" or "degree_north" or "degrees_n" or "degree_n" or "degreesn" or "degreen" => "lat",
        _ => ColumnNames.RoleOf(variable.TextAttribute("standard_name") ?? "")
            ?? ColumnNames.RoleOf(variable.Name[(variable.Name.LastIndexOf('/') + 1)..]),
    };

    private static bool IsAxis(NetCdfVariable variable) =>
        variable.Dimensions is [string only] && (variable.Name == only || (variable.Units?.Contains(" since ") ?? false));

    /// <summary>Whether each element of <paramref name="whole"/> has one element of <paramref name="part"/>.</summary>
    private static bool Spans(NetCdfVariable whole, NetCdfVariable part) => CfColumnReader.MatchAxes(part, whole) is not null;

    /// <summary>
    /// The variables that the <c>coordinates</c> attribute names, sought in the owner's group and then in those above it.
    /// </summary>
    private IEnumerable<NetCdfVariable> DeclaredCoordinates(NetCdfVariable owner)
    {
        string names = owner.TextAttribute("coordinates") ?? "";
        foreach (string name in names.Split([' ', ','], StringSplitOptions.RemoveEmptyEntries))
        {
            string[] groups = name.StartsWith('/') ? [] : owner.Name.Split('/')[..^1];
            NetCdfVariable? found = null;
            for (int depth = groups.Length; depth >= 0 && found is null; depth--)
                found = file.Find(string.Join('/', [.. groups[..depth], name.TrimStart('/')]));
            if (found is not null)
                yield return found;
        }
    }
}
