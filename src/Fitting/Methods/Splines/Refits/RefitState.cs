using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Methods.Splines.Meshing;
using Starfit.Fitting.Methods.Splines.Sums;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Uncertainty;

namespace Starfit.Fitting.Methods.Splines.Refits;

/// <summary>What the next refit must know of the blocks that this one leaves.</summary>
/// <param name="Offset">What was taken from the values.</param>
/// <param name="MeanWeight">What a weight of 1 means in the footprint.</param>
/// <param name="OffsetSensitivity">A bound on how far the field moves when the offset moves by 1.</param>
internal readonly record struct RefitState(
    int TrianglesPerTile, double Offset, double MeanWeight, Penalty Penalty, StarRound Round, double OffsetSensitivity);

internal sealed record RefitStateUnit(Tiling Tiling, double Offset, Penalty Penalty, StarRound Round) : WorkUnit<RefitState>
{
    public override int? Affinity() => 0;

    public override Block<RefitState> Compute(IUnitContext context)
    {
        double sensitivity = Tiling.Space is null ? Math.Min(1, OffsetSensitivity(context)) : 1;
        return Block.OfValue(new RefitState(Tiling.TrianglesPerTile, Offset, Tiling.MeanWeight, Penalty, Round, sensitivity));
    }

    /// <summary>
    /// A constant bears bending energy, so a fit of one sags: by 2λ over the density where there are data, and as a plate does,
    /// by under 5/32 of the fourth power of its radius, in a gap.
    /// </summary>
    private double OffsetSensitivity(IUnitContext context)
    {
        SphericalTriangulation mesh = MeshUnit.LoadMesh(context);
        double[] weights = new double[mesh.TriangleCount];
        foreach (SiteBin bin in TileSumsUnit.ReadFootprint(context, Tiling))
            weights[bin.Triangle] += Tiling.MeanWeight * bin.Weight;

        // Outwards from the data. A triangle's own size counts, which covers the error of its polynomial too.
        double[] distances = new double[weights.Length];
        Queue<int> front = [];
        double sparsest = 0;
        for (int triangle = 0; triangle < weights.Length; triangle++)
        {
            if (weights[triangle] == 0)
                continue;
            distances[triangle] = mesh.Triangle(triangle).LongestChord();
            sparsest = Math.Max(sparsest, mesh.Triangle(triangle).Area() / weights[triangle]);
            front.Enqueue(triangle);
        }

        while (front.TryDequeue(out int triangle))
        {
            for (int side = 0; side < 3; side++)
            {
                int beyond = mesh.Twins[(3 * triangle) + side] / 3;
                if (distances[beyond] > 0)
                    continue;
                distances[beyond] = distances[triangle] + mesh.Triangle(beyond).LongestChord();
                front.Enqueue(beyond);
            }
        }

        return (4 * Penalty.Smoothing * sparsest) + (Math.Pow(distances.Max(), 4) / 4);
    }
}
