namespace Starfit.Formats.Grids;

/// <summary>What a field is called, and where it came from.</summary>
internal sealed record FieldLabel(string Name, string? Units, string Title, string Source, string History = "")
{
    /// <summary>Where the field came from, under the names that the CF conventions give these facts.</summary>
    public (string Key, string Text)[] Provenance() =>
        [.. new[] { ("title", Title), ("source", Source), ("history", History) }.Where(fact => fact.Item2 != "")];
}

/// <summary>A field's values at the nodes of a grid.</summary>
internal sealed record Grid(GridSpec Spec, double[] Values, FieldLabel Label)
{
    /// <summary>Further quantities at the same nodes.</summary>
    public IReadOnlyList<(Companion Kind, double[] Values)> Companions { get; init; } = [];

    /// <summary>The field and then its companions, each as a grid with a label of its own.</summary>
    public Grid[] Fields() => [this, .. Companions.Select(each => new Grid(Spec, each.Values, each.Kind.Label(Label)))];

    /// <summary>What a map should show: the standard error or the gradient's length if there is one, else the field.</summary>
    public Grid ForMap() => Companions switch
    {
        [] => this,
        [_] => Fields()[1],
        [var east, var north] => new Grid(Spec, [.. east.Values.Zip(north.Values, double.Hypot)], Companion.Slope.Label(Label)),
        _ => throw new InvalidOperationException("A map shows one field."),
    };

    /// <summary>The lowest and highest value; NaN if all nodes are blank.</summary>
    public (double Low, double High) Range()
    {
        double low = double.PositiveInfinity;
        double high = double.NegativeInfinity;
        foreach (double value in Values)
        {
            if (value < low)
                low = value;
            if (value > high)
                high = value;
        }

        return low <= high ? (low, high) : (double.NaN, double.NaN);
    }
}
