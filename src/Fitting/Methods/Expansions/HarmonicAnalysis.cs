using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Models;
using Starfit.Numerics.Common;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions;

/// <summary>Finds the spherical harmonic coefficients of any model on the sphere, and continues it by them.</summary>
internal static class HarmonicAnalysis
{
    /// <summary>Far beyond what can be computed, so that such a degree is refused with its cost.</summary>
    public const int MostDegreeToPrice = 1_000_000;

    /// <summary>The highest degree that is looked for unless another is asked.</summary>
    private const int MostNativeDegree = 720;

    /// <summary>The job that finds the coefficients, by default as far as the model has detail.</summary>
    public static AnalysisJob Plan(FieldModel model, int? degree, JobSetup setup)
    {
        // Empirical: a quintic piece, or a kernel, has little left at four half-waves across an edge or a half-width.
        int native = (int)Math.Clamp(4 * Math.PI / model.FeatureSize() ?? MostNativeDegree, 32, MostNativeDegree);
        var basis = new SphereBasis(degree ?? native);

        // Nothing under twice the native degree is mistaken for a lower one.
        int rings = 1 + Math.Max(basis.Degree, (basis.Degree / 2) + native);
        long count = 2L * rings * rings;
        Cost transform = SumRecipe.TransformCost(basis, Series.ModelTolerance, count);
        new Cost(transform.Seconds + (1e-7 * count), transform.Bytes + (80.0 * count))
            .Require(setup.MemoryBytes, $"Degree {basis.Degree}", "Lower `degree` or raise `memory`.");
        basis.RequireComputable();

        (Nodes nodes, double[] weights) = SphereSeries.Quadrature(rings);
        JobSpec evaluation = model.Evaluate(Targets.Of(nodes, setup), Evaluation.Values, setup);
        return new AnalysisJob(evaluation, new Rows(nodes, weights).AddTo(setup.Store), count, basis);
    }

    /// <summary>The job that evaluates a model off its sphere.</summary>
    public static JobSpec Continue(FieldModel model, Targets targets, Evaluation asked, JobSetup setup) =>
        new ExpansionValuesJob(new Expansion(null, null), targets.Points, targets.Count, targets.Grid, View(model, asked))
        {
            Analysis = Plan(model, null, setup),
        };

    /// <exception cref="InputException">The field cannot be continued to the radius that is asked.</exception>
    public static SphereView View(FieldModel model, Evaluation asked)
    {
        var view = new SphereView(asked.Fields.Gradient, asked.Radius, model.Body, asked.OnEllipsoid);
        if (asked.Radius is { } radius)
            view.Relative(radius);
        return view;
    }
}
