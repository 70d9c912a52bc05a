using System.Globalization;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Methods.Splines.Fitting;
using Starfit.Fitting.Methods.Splines.Refits;
using Starfit.Fitting.Methods.Splines.Robust;
using Starfit.Fitting.Models;
using Starfit.Formats.Models;
using Starfit.Formats.Rows;
using Starfit.Numerics.Common;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Fits;

namespace Starfit.Fitting.Methods.Splines;

/// <summary>Penalised least squares or interpolation by a spline on a triangulation of the sphere.</summary>
internal sealed class SplineMethod : FitMethod, IModelKind
{
    /// <summary>An icosahedron refined this often has ten million vertices.</summary>
    private const int MaxRefinements = 10;

    public override string Name => "spline";

    public override IReadOnlyList<string> Takes =>
    [
        nameof(FitRequest.Smoothing), nameof(FitRequest.Interpolate), nameof(FitRequest.Degree), nameof(FitRequest.Detrend),
        nameof(FitRequest.Tolerance), nameof(FitRequest.Tension), nameof(FitRequest.Mesh), nameof(FitRequest.Resolution),
        nameof(FitRequest.Smoothness), nameof(FitRequest.Nonhomogeneous), nameof(FitRequest.OddWeight), nameof(FitRequest.Global),
        nameof(FitRequest.UnitSize), nameof(FitRequest.Rings), nameof(FitRequest.Robust), nameof(FitRequest.Outliers),
        nameof(FitRequest.Residuals),
    ];

    public override FitPlan Check(FitRequest request, Domain domain, JobSetup setup)
    {
        if (Conflict(request, domain) is { } conflict)
            throw new InputException(conflict);
        SplineSettings settings = ToSettings(request);
        WarnOfIdleSettings(request, settings, setup.Warn);
        RequireRoom(settings, 0, setup);
        return (data, grids) =>
        {
            RequireRoom(settings, data.RowsUsed, setup);
            var fit = new SplineFitJob(data, settings, ReadMeshPoints(request.MeshInput, setup), grids);
            if (request.Robust)
                return new RobustFitJob(fit, request.Residuals is not null, request.Outliers is not null);
            return request.Residuals is null ? fit : new ResidualFitJob(fit);
        };
    }

    public override JobSpec Refit(JobSpec fit, RefitCheckpoint? last) =>
        fit is SplineFitJob plain && SplineRefitJob.Serves(plain.Settings) ? new SplineRefitJob(plain, last) : fit;

    public FieldModel? Open(ModelFile file, byte[] bytes) => SplineModel.Holds(file) ? new SplineFieldModel(file, bytes) : null;

    private static string? Conflict(FitRequest request, Domain domain) => request switch
    {
        _ when domain != Domain.Sphere =>
            "`method` spline needs data on the sphere. Give harmonic, or on rotations `kernel` surface:m=2.",
        { Interpolate: true, Tension: { Value: null } } =>
            "`tension` auto is chosen by cross-validation, which `interpolate` does not do. Give a number.",
        { OddWeight: not null, Nonhomogeneous: false } =>
            "`odd_weight` weighs the two parts of a non-homogeneous spline. Add `nonhomogeneous`.",
        { Degree: null, Nonhomogeneous: true } =>
            "`nonhomogeneous` describes a full spline space, which needs a degree. Add `degree` D.",
        { Degree: null, Smoothness: not null } =>
            "`smoothness` describes a full spline space, which needs a degree. Add `degree` D.",
        { Robust: true, Interpolate: true } =>
            "`interpolate` passes through every row, and `robust` leaves some out. Give one of them.",
        { Robust: false, Outliers: not null } => "`outliers` lists the rows that a robust fit leaves out. Add `robust`.",
        _ => null,
    };

    private static SplineSettings ToSettings(FitRequest request)
    {
        (MeshKind mesh, int refinements) = ReadMesh(request.Mesh ?? "auto");
        bool choosesSmoothing = request is { Interpolate: false, Smoothing: null or { Value: null } };
        return new SplineSettings
        {
            Interpolate = request.Interpolate,
            Smoothing = request.Smoothing?.Value,
            Tension = (request.Tension ?? (choosesSmoothing ? Tunable.Auto : 0)).Value,
            Mesh = mesh,
            Refinements = refinements,
            Resolution = request.Resolution,
            Space = ReadSpace(request),
            KeepMean = request.Detrend == Detrend.None,
            Global = request.Global,
            UnitSize = request.UnitSize,
            Rings = (int?)request.Rings?.Value,
            Tolerance = request.Tolerance,
        };
    }

    private static FullSpace? ReadSpace(FitRequest request)
    {
        if (request.Degree?.Single(1, FullSpace.MaxDegree) is not { } degree)
            return null;
        var space = new FullSpace(degree, request.Smoothness ?? (degree == 1 ? 0 : 1), request.Nonhomogeneous);
        return space with { OddWeight = request.OddWeight ?? space.OddWeight };
    }

    private static (MeshKind Kind, int Refinements) ReadMesh(string text)
    {
        string[] parts = text.Split(':', 2);
        if (parts[0] is "octahedron" or "icosahedron")
        {
            return int.TryParse(parts.ElementAtOrDefault(1), NumberStyles.None, CultureInfo.InvariantCulture, out int refinements)
                && refinements <= MaxRefinements
                ? (parts[0] == "octahedron" ? MeshKind.Octahedron : MeshKind.Icosahedron, refinements)
                : throw Setting.Refuse("mesh", text, $"{parts[0]}:K, with K from 0 to {MaxRefinements}");
        }

        return text switch
        {
            "auto" => (MeshKind.Auto, 0),
            "data" => (MeshKind.Data, 0),
            _ when IDatasetSource.NameIn(text) is not null || File.Exists(text) => (MeshKind.Points, 0),
            _ => throw Setting.Refuse("mesh", text, "auto, data, octahedron:K, icosahedron:K, or a file that exists"),
        };
    }

    private static void WarnOfIdleSettings(FitRequest request, SplineSettings settings, Action<string> warn)
    {
        if (settings.Resolution is not null && (settings.Interpolate || settings.Mesh != MeshKind.Auto))
            warn($"`resolution` has no effect with {(settings.Interpolate ? "`interpolate`" : $"`mesh` {request.Mesh}")}.");
        foreach (Setting setting in Settings<FitRequest>.Given(request))
        {
            if (settings.Global && setting.Key is "unit_size" or "rings" or "tolerance")
                warn($"`{setting.Key}` has no effect with `global`.");
        }
    }

    /// <summary>A cluster judges by the memory of its workers instead.</summary>
    private static void RequireRoom(SplineSettings settings, long rows, JobSetup setup)
    {
        if (setup.Local is null || SplineMemory.Bytes(settings, rows) is not { } bytes || bytes <= setup.MemoryBytes)
            return;
        string solve = settings.Global ? "Leave out `global`" : "Lower `unit_size`";
        string mesh = settings.Interpolate ? "smooth in place of `interpolate`" : "take a coarser `mesh`";
        throw new InputException(
            $"This fit needs about {ByteSize.Format(bytes)} of memory, and {ByteSize.Format(setup.MemoryBytes)} is allowed. "
            + $"{solve}, {mesh}, or raise `memory`.");
    }

    private static IReadOnlyList<BlockRef<ObservationBlock>> ReadMeshPoints(string? path, JobSetup setup)
    {
        if (path is null)
            return [];
        using PointSet points = setup.Reader(new ReadOptions()).ReadPoints(path);
        if (points.Rows.Used < points.Rows.Read)
            setup.Warn($"{path}: {points.Rows.Read - points.Rows.Used} rows have no position and are left out of the mesh.");
        return points.Blocks;
    }
}
