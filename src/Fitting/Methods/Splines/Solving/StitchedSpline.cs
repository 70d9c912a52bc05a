using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Methods.Splines.Meshing;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Schwarz;

namespace Starfit.Fitting.Methods.Splines.Solving;

/// <summary>The spline, less its offset, that the <see cref="StarUnit"/>s of one stage make up.</summary>
internal sealed record StitchedSpline(string Stage, int Stars, FullSpace? Space)
{
    public UnitRef Star(int index) => new(Stage, index);

    /// <summary>Only for the last round of a fit, since it is cached as the fit's spline.</summary>
    public Spline Load(IUnitContext context) => context.Cached(
        "stitched",
        () => new SplineSpace(Space).Create(MeshUnit.LoadMesh(context), Stitching.Join(Read(context, StarUnit.Owned)), 0),
        spline => 8L * spline.Unknowns.Length);

    /// <summary>One part of each star.</summary>
    public IEnumerable<double[]> Read(IUnitContext context, Part<double[]> part) =>
        Enumerable.Range(0, Stars).Select(index => context.ReadArray(Star(index).Get(part)));

    public (StarSolution[] Solutions, int[][] RimUnknowns) ReadSolutions(IUnitContext context)
    {
        var solutions = new StarSolution[Stars];
        int[][] rims = new int[Stars][];
        for (int index = 0; index < Stars; index++)
        {
            StarBorders borders = context.Decode(Star(index).Get(StarUnit.Borders));
            solutions[index] = borders.Solution with { Owned = context.ReadArray(Star(index).Get(StarUnit.Owned)) };
            rims[index] = borders.RimUnknowns;
        }

        return (solutions, rims);
    }
}
