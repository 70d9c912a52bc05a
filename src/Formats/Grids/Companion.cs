namespace Starfit.Formats.Grids;

/// <summary>A quantity that may be written beside a field's values.</summary>
/// <param name="Name">The name of its column or variable, and of the job's output that holds it.</param>
/// <param name="Meaning">What it is, in words that the field's name can follow.</param>
/// <param name="PerRadian">Whether its units are the field's per radian of arc, and not the field's own.</param>
internal sealed record Companion(string Name, string Meaning, bool PerRadian)
{
    public static readonly Companion East = new("east", "eastward slope of", PerRadian: true);
    public static readonly Companion North = new("north", "northward slope of", PerRadian: true);
    public static readonly Companion StandardError = new("standard_error", "standard error of", PerRadian: false);

    /// <summary>The length of the gradient, which a map shows in place of its two parts.</summary>
    public static readonly Companion Slope = new("slope", "slope of", PerRadian: true);

    public FieldLabel Label(FieldLabel field) => field with
    {
        Name = $"{Meaning} {field.Name}{(PerRadian && field.Units is null ? " per radian" : "")}",
        Units = PerRadian && field.Units is not null ? $"{field.Units}/rad" : field.Units,
        Title = $"{Meaning} {field.Title}",
    };
}
