using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;

namespace Starfit.Fitting.Methods.Splines.Sums;

/// <summary>A pass over the rows of a fit, which turns them into the terms of the tiles' sums.</summary>
internal interface IRowPass
{
    /// <param name="context">The plan's context.</param>
    /// <param name="blocks">The rows.</param>
    /// <param name="offset">What to take from their values.</param>
    Task<PassedRows> RunAsync(IPlanContext context, IReadOnlyList<BlockRef<ObservationBlock>> blocks, double offset);
}

/// <param name="Stage">The stage that holds the terms.</param>
/// <param name="Terms">Those of each tile.</param>
/// <param name="Rows">The rows of each tile, if the pass has kept them.</param>
internal sealed record PassedRows(string Stage, IReadOnlyList<TileTerm>[] Terms, DealtRows[]? Rows);
