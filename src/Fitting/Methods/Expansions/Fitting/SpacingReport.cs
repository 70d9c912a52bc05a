using System.Text.Json.Nodes;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Common;
using Starfit.Numerics.Rotations;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>What a fit on SO(3) or the bisphere tells of its sites: their separation and mesh norm, in degrees.</summary>
internal static class SpacingReport
{
    /// <summary>More sites than this are not searched, since that would cost more than their fit.</summary>
    private const int MostRows = 1 << 20;

    public static async Task AddAsync(
        IPlanContext context, JsonObject report, ObservationSet data, ExpansionSettings settings, IReadOnlyList<RowBatch> sites)
    {
        if (data.Domain == Domain.Sphere || data.RowsUsed > MostRows)
            return;
        double[] found = context.Read(
            await context.RunAsync("spacing", "Measuring the sites", new NodeSpacingUnit(sites))).AsDoubles().ToArray();
        report["separation"] = double.RadiansToDegrees(found[0]);
        report["mesh_norm"] = double.RadiansToDegrees(found[1]);
        if (settings is not { Basis: { } basis, Interpolates: true })
            return;

        // Theorem 3.4 of Gräf and Kunis, and Corollary 4.11 for the bisphere: the system is then well conditioned.
        (double constant, int leastDegree) = data.Domain == Domain.Rotation ? (18, 3) : (22, 5);
        double needed = Math.Max(leastDegree, Math.Floor(constant / Math.Max(found[0], 1e-12)));
        report["guarantee_holds"] = basis.Degrees().Min() >= needed;
        report["guaranteed_degree"] = (long)needed;
    }
}

internal sealed record NodeSpacingUnit(IReadOnlyList<RowBatch> Sites) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        var spacing = new NodeSpacing(Rows.Of([.. Sites.SelectMany(batch => batch.Load(context).ToBlocks()).Select(block => block.Bytes)]).Nodes);
        return [new[] { spacing.Separation(), spacing.MeshNorm() }.ToBlock()];
    }
}
