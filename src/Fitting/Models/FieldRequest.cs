using Starfit.Formats.Grids;

namespace Starfit.Fitting.Models;

/// <summary>What to give beside a model's values. Each field is an output of the job, laid out as the values are.</summary>
/// <param name="Gradient">The outputs "east" and "north": slopes per radian.</param>
/// <param name="Uncertainty">The output "standard_error".</param>
/// <param name="MaskRadians">Farther than this from the data, every field is NaN.</param>
internal sealed record FieldRequest(bool Gradient = false, bool Uncertainty = false, double? MaskRadians = null)
{
    /// <summary>The further outputs, in the order of a unit's parts and of a table's columns.</summary>
    public Companion[] Companions()
    {
        Companion[] slopes = Gradient ? [Companion.East, Companion.North] : [];
        return Uncertainty ? [.. slopes, Companion.StandardError] : slopes;
    }

    public IEnumerable<string> Names() => Companions().Select(companion => companion.Name);
}
