namespace Starfit.Formats.Tables;

/// <summary>A column of a <see cref="Table"/>. <paramref name="name"/> is empty where the file gives none.</summary>
internal class Column(int number, string name)
{
    /// <summary>The column's place, from 1; 0 where the format has no order.</summary>
    public int Number { get; } = number;

    public string Name { get; } = name;

    public virtual string? Units { get; init; }

    /// <summary>The header cell that the name and the units came from.</summary>
    public string? Heading { get; init; }

    /// <summary>One of its cells, if the column holds text and no numbers.</summary>
    public string? Text { get; init; }

    /// <summary>What messages call the column.</summary>
    public string Label => Name == "" ? $"column {Number}" : Excerpt.Of(Name);

    public bool IsCalled(string key) =>
        Name.Equals(key, StringComparison.OrdinalIgnoreCase) || key.Equals(Heading, StringComparison.OrdinalIgnoreCase);
}
