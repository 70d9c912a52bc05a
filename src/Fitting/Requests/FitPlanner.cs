using System.Text.Json.Nodes;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Models;
using Starfit.Formats.Grids;
using Starfit.Formats.Rows;
using Starfit.Numerics.Common;

namespace Starfit.Fitting;

/// <summary>Checks a <see cref="FitRequest"/> and turns it into a job. Every front end comes through here.</summary>
internal sealed class FitPlanner
{
    private static readonly string[] AlwaysTaken =
        [nameof(FitRequest.Method), nameof(FitRequest.Threads), nameof(FitRequest.Memory)];

    private readonly FitPlan _plan;

    /// <summary>Reads no observations, and stores no block.</summary>
    /// <exception cref="InputException">The request cannot be met, whatever the data.</exception>
    public FitPlanner(FitRequest request, ReadRequest reading, JobSetup setup)
    {
        Settings<FitRequest>.Check(request);
        Reading = reading.Resolve(request.Kernel is { } kernel ? KernelText.Parse(kernel).Domain : null);
        string name = request.Method ?? UsualMethod(request, Reading.Domain);
        Method = FitMethod.All.FirstOrDefault(method => method.Name == name)
            ?? throw Setting.Refuse("method", name, string.Join(" or ", FitMethod.All.Select(method => method.Name)));
        string[] taken = [.. AlwaysTaken, .. Method.Takes];
        if (Settings<FitRequest>.Given(request).FirstOrDefault(setting => !taken.Contains(setting.Property)) is { } idle)
            throw new InputException($"`{idle.Key}` does not go with `method` {name}. Leave it out.");
        if (request is { Interpolate: true, Smoothing: not null })
            throw new InputException("`interpolate` passes through the data, and `smoothing` does not. Give one of them.");
        _plan = Method.Check(request, Reading.Domain, setup);
    }

    public FitMethod Method { get; }

    public ReadOptions Reading { get; }

    /// <summary>Adds to a fit's report what only its submitter knows, and the field's mean if the job did not find it.</summary>
    public static void Complete(JsonObject report, ObservationSet data, byte[] model)
    {
        data.Counts().AddTo(report);
        FieldModel.AddIntegral(report, (double?)report["integral"] ?? FieldModel.Read(model).Integral());
    }

    /// <param name="grids">The grids that the job is to evaluate too, by the names of their outputs.</param>
    public JobSpec Plan(ObservationSet data, IReadOnlyDictionary<string, GridSpec>? grids = null) =>
        _plan(data, grids ?? new Dictionary<string, GridSpec>());

    private static string UsualMethod(FitRequest request, Domain domain) => domain switch
    {
        _ when request.Kernel is not null => "kernel",
        Domain.Sphere => "spline",
        Domain.Rotation when request.Degree is null => "kernel",
        _ => "harmonic",
    };
}
