using Starfit.Numerics.Common;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Texture;

/// <summary>
/// A quadrature rule on the orientations of a crystal: Gauss rings in Φ, and equal steps in φ₁ and φ₂. It leaves out what the
/// main axis and a twofold axis across it repeat. The weights add up to 1.
/// </summary>
internal sealed record OrientationGrid(Nodes Nodes, double[] Weights)
{
    /// <param name="crystal">The crystal's group.</param>
    /// <param name="spacing">About the distance between neighbours, in degrees.</param>
    public static OrientationGrid For(LaueGroup crystal, double spacing)
    {
        int rings = 2 * (int)Math.Ceiling(90 / spacing);
        int spins = (int)Math.Ceiling(360 / spacing / crystal.Fold);
        List<double> phi1 = [];
        List<double> tilts = [];
        List<double> phi2 = [];
        List<double> weights = [];
        foreach ((double node, double weight) in Polynomials.GaussRule(rings).Take(crystal.Dyad is null ? rings : rings / 2))
        {
            double tilt = double.AcosPi((2 * node) - 1);
            int steps = 2 + (int)(360 * double.SinPi(tilt) / spacing);
            for (int i = 0; i < steps * spins; i++)
            {
                phi1.Add(360.0 * (i / spins) / steps);
                tilts.Add(180 * tilt);
                phi2.Add(360.0 / crystal.Fold * (i % spins) / spins);
                weights.Add((crystal.Dyad is null ? 1 : 2) * weight / (steps * spins));
            }
        }

        return new OrientationGrid(new Nodes([.. phi1], [.. tilts], [.. phi2]), [.. weights]);
    }

    public Rotation[] Rotations() => Rotation.FromNodes(Nodes);
}
