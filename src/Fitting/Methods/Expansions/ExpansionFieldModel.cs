using System.Text.Json.Nodes;
using Starfit.Engine.Planning;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Models;
using Starfit.Formats.Coefficients;
using Starfit.Numerics.Common;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions;

/// <summary>A harmonic or kernel model, or a file of coefficients.</summary>
internal sealed class ExpansionFieldModel(
    string name, JsonObject header, byte[]? bytes, ExpansionModel expansion, Body? body = null)
    : FieldModel(name, header, bytes)
{
    public override Abilities Abilities => Domain == Domain.Sphere ? Abilities.Gradient | Abilities.Continuation : Abilities.None;

    public override Body? Body => body;

    public override double[]? Series =>
        expansion is { Layout: { Basis: SphereBasis, Pairs: null } } ? expansion.Coefficients : null;

    public override double Integral() => 4 * Math.PI * expansion.Mean() * (body is null ? 1 : body.Gm / body.Radius);

    public override double? FeatureSize() => expansion.Layout.Pairs?.Kernel.HalfWidth();

    public override Cost CostAt(long targets) => expansion.AddTo(_ => default).CostAt(targets);

    protected override JobSpec Plan(Targets targets, Evaluation asked, JobSetup setup)
    {
        if (asked.LeavesSphere(targets) && Series is null)
            return HarmonicAnalysis.Continue(this, targets, asked, setup);

        // A job has one stage with a view, and the analysis before a continuation asks for plain values here.
        bool needsView = asked.LeavesSphere(targets) || asked.Fields.Gradient || body is not null;
        SphereView? view = needsView ? HarmonicAnalysis.View(this, asked) : null;
        Expansion field = expansion.AddTo(setup.Store);
        field.CostAt(targets.Count).Require(setup.MemoryBytes, "Evaluating this model", "Take fewer points, or raise `memory`.");
        return new ExpansionValuesJob(field, targets.Points, targets.Count, targets.Grid, view);
    }
}
