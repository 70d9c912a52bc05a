namespace Starfit.Numerics.Common;

/// <summary>Where a field lives. Options, reports and model files spell it in lower case.</summary>
internal enum Domain
{
    /// <summary>Points are a longitude and a latitude.</summary>
    Sphere,

    /// <summary>SO(3). Points are the Bunge angles φ₁, Φ and φ₂.</summary>
    Rotation,

    /// <summary>S²×S². Points are two longitudes and latitudes, in turn.</summary>
    Bisphere,
}
