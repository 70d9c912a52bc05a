using System.Text.Json.Nodes;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Fitting.Methods.Expansions.Fitting;
using Starfit.Fitting.Models;
using Starfit.Formats.Coefficients;
using Starfit.Formats.Tables;
using Starfit.Numerics.Bisphere;
using Starfit.Numerics.Common;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Harmonics;

/// <summary>Least squares in a harmonic basis of any domain, or the interpolant of least norm there.</summary>
internal sealed class HarmonicMethod : ExpansionMethod
{
    /// <summary>Far beyond what can be computed off the sphere, so that such a degree is refused with its cost.</summary>
    private const int MostDegreeOffSphere = 10_000;

    public override string Name => "harmonic";

    public override IReadOnlyList<string> Takes =>
        [.. base.Takes, nameof(FitRequest.Degree), nameof(FitRequest.AreaWeights), nameof(FitRequest.PenaltyOrder)];

    public override FitPlan Check(FitRequest request, Domain domain, JobSetup setup)
    {
        if (request is { Interpolate: true, AreaWeights: true })
            throw new InputException("`area_weights` does not go with `interpolate`. Leave it out.");
        if (request is { Interpolate: true, PenaltyOrder: not null } && domain != Domain.Sphere)
            throw new InputException("`penalty_order` does not go with `interpolate` in this domain. Leave it out.");
        if (domain != Domain.Bisphere)
            request.Degree?.Single(0, domain == Domain.Sphere ? HarmonicAnalysis.MostDegreeToPrice : MostDegreeOffSphere);
        else if (request.Degree is { First: > MostDegreeOffSphere } or { Second: > MostDegreeOffSphere })
            throw Setting.Refuse("degree", request.Degree, "a degree for each sphere, such as 16,8");

        ExpansionSettings common = CommonSettings(request, setup);
        double order = request.PenaltyOrder ?? common.PenaltyOrder;
        ExpansionSettings SettingsFor(long rows)
        {
            HarmonicBasis basis = Basis(domain, request.Degree ?? UsualDegree(domain, rows, request.Interpolate));
            ExpansionFitJob.RequireRoom(CoefficientFit.CostOf(basis, rows), setup.MemoryBytes, basis);
            basis.RequireComputable();
            return common with
            {
                Basis = basis,
                Kernel = request.Interpolate ? Norm(basis, order) : null,
                PenaltyOrder = order,
                AreaWeights = request.AreaWeights,
            };
        }

        // A degree that is too high even for a few rows is refused before the data are read.
        SettingsFor(1 + (request.Degree?.First ?? 0));
        return (data, grids) => new ExpansionFitJob(data, SettingsFor(data.RowsUsed), grids);
    }

    /// <summary>A file of spherical harmonic coefficients.</summary>
    public override FieldModel? Import(InputStream stream, double? epoch)
    {
        if (CoefficientFile.Read(stream, epoch) is not { } set)
            return null;
        var header = new JsonObject
        {
            ["kind"] = "coefficients",
            ["domain"] = "sphere",
            ["model_name"] = set.Name,
            ["degree"] = set.Degree,
            ["gm"] = set.Body?.Gm,
            ["reference_radius"] = set.Body?.Radius,
            ["tide_system"] = set.TideSystem,
            ["varies_in_time"] = set.VariesInTime,
            ["value_name"] = set.Body is null ? ColumnNames.Value : "potential",
            ["value_units"] = set.Body is null ? null : "m2 s-2",
        };
        var series = new ExpansionModel(new ExpansionLayout(new SphereBasis(set.Degree)), set.Coefficients);
        return new ExpansionFieldModel(stream.Name, header, null, series, set.Body);
    }

    /// <summary>Least squares gets three rows for each coefficient, and interpolation many coefficients for each row.</summary>
    private static int UsualDegree(Domain domain, long rows, bool interpolate) => (int)(domain switch
    {
        Domain.Sphere => interpolate ? 3 * Math.Sqrt(rows) : Math.Min(360, Math.Sqrt(rows / 3.0)),
        Domain.Rotation => interpolate ? Math.Max(3, Math.Cbrt(30 * rows)) : Math.Min(48, Math.Cbrt(rows / 4.0)),
        _ => interpolate ? Math.Max(5, Math.Pow(100 * rows, 0.25)) : Math.Min(16, Math.Pow(rows / 3.0, 0.25)),
    });

    private static HarmonicBasis Basis(Domain domain, Degrees degrees) => domain switch
    {
        Domain.Sphere => new SphereBasis(degrees.First),
        Domain.Rotation => new RotationBasis(degrees.First),
        _ => new BisphereBasis(degrees.First, degrees.Second ?? degrees.First),
    };

    /// <summary>The kernel whose norm an interpolant minimises.</summary>
    private static Kernel Norm(HarmonicBasis basis, double order) => basis switch
    {
        SphereBasis sphere => LegendreKernel.Sobolev(sphere.Degree, order),
        RotationBasis rotations => CharacterKernel.BSpline(rotations.Degree),
        _ => new BisphereSplineKernel(),
    };
}
