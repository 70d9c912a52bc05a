using Starfit.Engine.Blocks;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Formats.Grids;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Models;

/// <summary>Blocks of points, or else a grid. Points may carry their radii.</summary>
internal sealed record Targets(
    IReadOnlyList<BlockRef<ObservationBlock>> Points, long Count, GridSpec? Grid = null, bool HaveRadii = false)
{
    public static Targets Of(GridSpec grid) => new([], grid.Nodes, grid);

    public static Targets Of(Nodes points, JobSetup setup) => new(new Rows(points).AddTo(setup.Store), points.Count);
}

/// <summary>What is asked of a model at its targets.</summary>
/// <param name="Radius">That of targets which have none of their own.</param>
/// <param name="OnEllipsoid">Latitudes are geodetic, and the targets lie on the WGS 84 ellipsoid.</param>
internal sealed record Evaluation(FieldRequest Fields, double? Radius = null, bool OnEllipsoid = false)
{
    public static Evaluation Values { get; } = new(new FieldRequest());

    public bool LeavesSphere(Targets targets) => targets.HaveRadii || OnEllipsoid || Radius is not null;
}

/// <summary>What a model can give besides its values in its own domain.</summary>
[Flags]
internal enum Abilities
{
    None = 0,
    Gradient = 1,
    Uncertainty = 2,
    Mask = 4,

    /// <summary>Values off the sphere, by harmonic continuation.</summary>
    Continuation = 8,
}
