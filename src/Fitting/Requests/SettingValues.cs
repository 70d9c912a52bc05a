using System.Globalization;
using Starfit.Numerics.Common;

namespace Starfit.Fitting;

/// <summary>A number, or the wish that it be chosen from the data. A number converts to it.</summary>
public readonly record struct Tunable
{
    private Tunable(double value) => Value = value;

    /// <summary>Choose it from the data.</summary>
    public static Tunable Auto => default;

    /// <summary>Null for <see cref="Auto"/>.</summary>
    public double? Value { get; }

    /// <summary>A fixed number.</summary>
    public static implicit operator Tunable(double value) => new(value);

    /// <summary>The number, or "auto".</summary>
    public override string ToString() => Value?.ToString(CultureInfo.InvariantCulture) ?? "auto";
}

/// <summary>A degree; on the bisphere, one for each sphere. A whole number converts to it.</summary>
/// <param name="First">The degree.</param>
/// <param name="Second">That of the bisphere's second sphere, where it differs.</param>
public readonly record struct Degrees(int First, int? Second = null)
{
    /// <summary>One degree.</summary>
    public static implicit operator Degrees(int degree) => new(degree);

    /// <summary>Such as "16" or "16,8".</summary>
    public override string ToString() => FormattableString.Invariant($"{First}{(Second is null ? "" : ",")}{Second}");

    /// <exception cref="InputException">It is not one degree in that range.</exception>
    internal int Single(int least, int most) => Second is null && First >= least && First <= most
        ? First
        : throw Setting.Refuse("degree", this, $"a whole number from {least} to {most}");
}

/// <summary>Where a field lives.</summary>
public enum FieldDomain
{
    /// <summary>Points are a longitude and a latitude.</summary>
    Sphere = Domain.Sphere,

    /// <summary>SO(3). Points are the Bunge angles φ₁, Φ and φ₂.</summary>
    Rotation = Domain.Rotation,

    /// <summary>S²×S². Points are two longitudes and latitudes, in turn.</summary>
    Bisphere = Domain.Bisphere,
}

/// <summary>What is taken out of the values before a fit, and put back after it.</summary>
public enum Detrend
{
    /// <summary>Their weighted mean.</summary>
    Mean,

    /// <summary>Nothing.</summary>
    None,
}

/// <summary>What the three angles of a rotation are.</summary>
public enum EulerConvention
{
    /// <summary>φ₁, Φ and φ₂, about Z, X and Z.</summary>
    Bunge,

    /// <summary>α, β and γ, about Z, Y and Z.</summary>
    Zyz,
}
