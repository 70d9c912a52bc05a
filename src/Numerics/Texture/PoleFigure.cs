using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Texture;

/// <summary>
/// Intensities in any unit at directions of the specimen. The polar angle is from Z, and the azimuth from X towards Y, in
/// degrees.
/// </summary>
internal sealed record PoleFigure(Reflection[] Reflections, double[] Polar, double[] Azimuth, double[] Values)
{
    /// <summary>As longitudes and latitudes.</summary>
    public Nodes Directions() => new(Azimuth, Array.ConvertAll(Polar, polar => 90 - polar));

    /// <summary>
    /// The mean distance between neighbours in degrees, were the points spread evenly over the cap that they reach.
    /// </summary>
    public double Spacing()
    {
        double reach = Polar.Max(polar => Math.Min(polar, 180 - polar));
        return double.RadiansToDegrees(Math.Sqrt(2 * Math.PI * (1 - double.CosPi(Math.Max(30, reach) / 180)) / Values.Length));
    }
}
