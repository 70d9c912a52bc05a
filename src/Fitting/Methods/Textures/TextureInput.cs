using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Formats.Rows;
using Starfit.Formats.Tables;
using Starfit.Formats.Texture;
using Starfit.Numerics.Common;
using Starfit.Numerics.Texture;

namespace Starfit.Fitting.Methods.Textures;

/// <summary>Reads the inputs of <c>odf</c>: pole figures into memory, or single orientations into blocks.</summary>
/// <param name="store">Takes a block, as <see cref="IJobSession.AddInput"/> does.</param>
/// <param name="options">How to read.</param>
/// <param name="named">The figures that the user named: those of files without indices in turn, and superposed ones.</param>
/// <param name="choose">Picks the phase of a file that describes some.</param>
internal sealed class TextureInput(
    Func<byte[], BlockId> store,
    ReadOptions options,
    IReadOnlyList<Reflection[]> named,
    Func<string, IReadOnlyList<Phase>, Phase> choose)
{
    private const int MostFigures = 100, MostPoints = 5_000_000, LeastPoints = 10;

    private readonly OrderedDictionary<Reflection, List<(double Polar, double Azimuth, double Value)>> _points = [];
    private int _namesTaken;

    /// <summary>That of the first file which describes one.</summary>
    public Phase? Phase { get; private set; }

    /// <summary>Blocks of orientations, whose values are their weights if they have any.</summary>
    public List<BlockRef<ObservationBlock>> Orientations { get; } = [];

    public RowCounts Rows { get; private set; } = RowCounts.None;

    public List<string> Warnings { get; } = [];

    public void Read(string path, CancellationToken cancellation)
    {
        using Table table = RowReader.OpenTable(path, AnySystem(), options, withValues: true);
        Read(table, cancellation);
    }

    public void Read(Table table, CancellationToken cancellation)
    {
        ReadOptions own = options;
        if (table is TextureTable { Phases.Count: > 0 } described)
        {
            Phase phase = choose(table.Name, described.Phases);
            Phase ??= phase;
            own = described.Phases.Count == 1
                ? own
                : own with { Filters = [.. own.Filters, new RowFilter("phase", phase.Number, false, true, false)] };
        }

        bool Has(string role) => own.Columns.ContainsKey(role) || (table.HasNames && table.FindRole(role, null) is not null);
        bool bare = !table.HasNames && !AnySystem().Any(system => system.Roles.Any(own.Columns.ContainsKey));
        bool oriented = bare ? named.Count == 0 && table.Columns.Count < 6 : Has("phi1") || Has("qw") || Has("gamma");
        if (oriented ? _points.Count > 0 : Orientations.Count > 0)
            throw new InputException(
                $"{table.Name} holds {(oriented ? "orientations" : "pole figures")}, unlike the files before it. Give one kind.");

        RowReader reader = oriented
            ? ReadOrientations(table, own, cancellation)
            : ReadFigures(table, own, bare ? table.Columns.Count >= 6 : Has("h"));
        Rows += RowCounts.Of(reader);
        Warnings.AddRange(table.Warnings);
    }

    /// <summary>The pole figures in the order in which they first came, each with the reflections that fall in it.</summary>
    public PoleFigure[] Figures()
    {
        if (named.FirstOrDefault(figure => !_points.ContainsKey(figure[0] with { Share = 1 })) is { } idle)
            throw new InputException(
                $"`hkl` names {Reflection.Name(idle)}, and no figure in the input has the indices {Reflection.Name(idle[..1])}.");
        return [.. _points.Select(each => each.Value.Count >= LeastPoints && each.Value.Sum(point => point.Value) > 0
            ? new PoleFigure(
                named.FirstOrDefault(figure => figure[0] with { Share = 1 } == each.Key) ?? [each.Key],
                [.. each.Value.Select(point => point.Polar)], [.. each.Value.Select(point => point.Azimuth)],
                [.. each.Value.Select(point => point.Value)])
            : throw new InputException(
                $"The figure {Reflection.Name([each.Key])} has "
                + (each.Value.Count < LeastPoints ? $"only {each.Value.Count} points. " : "no intensity. ")
                + "Check its rows, or leave it out with `where`."))];
    }

    private IReadOnlyList<CoordinateSystem> AnySystem() =>
        [.. CoordinateSystem.Rotation(options.Zyz, options.Radians), .. SpecimenDirections.WithIndices];

    private RowReader ReadOrientations(Table table, ReadOptions own, CancellationToken cancellation)
    {
        // A weight is read as the value, so that it may be zero.
        string? weight = own.Columns.GetValueOrDefault(ColumnNames.Value) ?? own.Columns.GetValueOrDefault(ColumnNames.Weight)
            ?? table.FindRole(ColumnNames.Weight, null)?.Name;
        Dictionary<string, string> columns = own.Columns.Where(role => role.Key != ColumnNames.Weight).ToDictionary();
        if (weight is not null)
            columns[ColumnNames.Value] = weight;
        else if (table.HasNames ? table.FindRole(ColumnNames.Value, null) is not null : table.Columns.Count > 3)
            Warnings.Add($"{table.Name}: each orientation counts once. If a column holds their weights, name it with `value`.");

        // A map's angles are in a known form, whatever is said of the tables beside it.
        bool plain = table is not TextureTable;
        var reader = new RowReader(table, CoordinateSystem.Rotation(plain && own.Zyz, plain && own.Radians),
            own with { Columns = columns }, weight is not null);
        var builder = new BlockBuilder(store);
        while (reader.Read())
        {
            cancellation.ThrowIfCancellationRequested();
            if (reader.Values?.Take(reader.Count).Any(value => value < 0) == true)
                throw new InputException(
                    $"{table.Name}: a weight in {reader.Roles.Value!.Label} is negative. Drop such rows with `where`.");
            builder.Add(reader);
        }

        Orientations.AddRange(builder.Finish());
        return reader;
    }

    private RowReader ReadFigures(Table table, ReadOptions own, bool hasIndices)
    {
        var reader =
            new RowReader(table, hasIndices ? SpecimenDirections.WithIndices : SpecimenDirections.Alone, own, withValues: true);
        Reflection given = hasIndices ? default : named.ElementAtOrDefault(_namesTaken++)?[0]
            ?? throw new InputException(
                $"{table.Name} has no columns h, k and l. Name its figure with `hkl`, once for each such file.");
        if (reader.Weights is not null)
            Warnings.Add(
                $"{table.Name}: sigma and weight are not used. The noise of a pole figure is taken to be that of counts.");
        while (reader.Read())
        {
            double[][] columns = reader.Coordinates;
            for (int row = 0; row < reader.Count; row++)
            {
                Reflection key =
                    hasIndices ? new((int)columns[2][row], (int)columns[3][row], (int)columns[4][row]) : given with { Share = 1 };
                if (!_points.TryGetValue(key, out List<(double, double, double)>? points))
                    _points.Add(key, points = []);
                points.Add((90 - columns[1][row], columns[0][row], reader.Values![row]));
            }

            if (_points.Count > MostFigures || Rows.Used + reader.RowsRead > MostPoints)
                throw new InputException($"{table.Name}: there are over {MostFigures} figures or {MostPoints / 1_000_000} "
                    + "million points. Check the columns h, k and l.");
        }

        return reader;
    }
}
