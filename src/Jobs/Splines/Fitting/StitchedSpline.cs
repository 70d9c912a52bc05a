using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Starfit.Formats.Models;
using Starfit.Jobs.Planning;
using Starfit.Numerics;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Quintic;
using Starfit.Numerics.Splines.Stars;

namespace Starfit.Jobs.Splines.Fitting;

/// <summary>The spline, less its offset, that the stars of one stage make up. Each unknown has one owner, so it is exactly C¹.</summary>
internal sealed record StitchedSpline(string StarStage, int Stars)
{
    public QuinticSpline Load(IUnitContext context) => context.Cached(
        "stitched",
        () => new QuinticSpline(
            MeshUnit.LoadMesh(context),
            StarCoupling.Stitch(Enumerable.Range(0, Stars).Select(star => StarUnit.ReadOwned(context, StarStage, star))),
            0),
        spline => 8L * spline.Unknowns.Length);
}

/// <summary>The sum of the squared residuals of one tile's data.</summary>
internal sealed record ResidualUnit(StitchedSpline Spline, Tiling Tiling, int Tile) : WorkUnit
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        double sum = 0;
        foreach ((LocatedPoints points, double[] values, _) in Tiling.Read(context, Tile))
        {
            double[] fitted = Spline.Load(context).Evaluate(points);
            for (int i = 0; i < fitted.Length; i++)
                sum += (fitted[i] - values[i]) * (fitted[i] - values[i]);
        }

        return [new BlockWriter().AddValue(sum).ToBlock()];
    }
}

/// <summary>The bytes of the model file, with <paramref name="Description"/> as the JSON of its header.</summary>
internal sealed record ModelUnit(StitchedSpline Spline, double Offset, string Description) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        QuinticSpline spline = Spline.Load(context);
        if (!Array.TrueForAll(spline.Unknowns, double.IsFinite))
            throw new ComputationException("The solution is not finite. Scale the values or the weights nearer to 1.");
        return [SplineModel.Write(new QuinticSpline(spline.Mesh, spline.Unknowns, Offset), JsonNode.Parse(Description)!.AsObject())];
    }
}
