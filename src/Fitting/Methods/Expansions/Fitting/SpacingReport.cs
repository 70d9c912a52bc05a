using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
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
        SiteSpacing found =
            context.ReadValue(await context.ComputeAsync("spacing", "Measuring the sites", new SiteSpacingUnit(sites)));
        report["separation"] = double.RadiansToDegrees(found.Separation);
        report["mesh_norm"] = double.RadiansToDegrees(found.MeshNorm);
        if (settings is not { Basis: { } basis, Interpolates: true })
            return;

        // Theorem 3.4 of Gräf and Kunis, and Corollary 4.11 for the bisphere: the system is then well conditioned.
        double constant = data.Domain == Domain.Rotation ? 18 : 22;
        int leastDegree = data.Domain == Domain.Rotation ? 3 : 5;
        double needed = Math.Max(leastDegree, Math.Floor(constant / Math.Max(found.Separation, 1e-12)));
        report["guarantee_holds"] = basis.Degrees().Min() >= needed;
        report["guaranteed_degree"] = (long)needed;
    }
}

/// <summary>In radians.</summary>
internal readonly record struct SiteSpacing(double Separation, double MeshNorm);

internal sealed record SiteSpacingUnit(IReadOnlyList<RowBatch> Sites) : WorkUnit<SiteSpacing>
{
    public override Block<SiteSpacing> Compute(IUnitContext context)
    {
        Rows all = Rows.Of([.. Sites.Select(batch => batch.Load(context).ToBlock().Bytes)]);
        var spacing = new NodeSpacing(all.Nodes);
        return Block.OfValue(new SiteSpacing(spacing.Separation(), spacing.MeshNorm()));
    }
}
