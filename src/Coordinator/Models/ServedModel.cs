using Microsoft.AspNetCore.Http;
using Starfit.Coordinator.Api;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Engine.Running;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Models;
using Starfit.Formats.Grids;
using Starfit.Numerics.Common;
using Starfit.Numerics.Transforms;
using Starfit.Storage;
using Starfit.Storage.Jobs;

namespace Starfit.Coordinator.Models;

/// <summary>
/// A job's model, evaluated on the coordinator's own thread, so that no worker is needed. Its members block, so they belong in
/// the <see cref="ComputePool"/>.
/// </summary>
internal sealed class ServedModel(FieldModel model, CancellationToken cancellation)
{
    private const long MemoryBytes = 2L << 30;

    /// <summary>Longer work is for the workers.</summary>
    private const double MostSeconds = 60;

    public FieldModel Model => model;

    public static byte[] ReadBytes(Database database, JobStatus job) => job.Outputs?.GetValueOrDefault("model") is [BlockId block]
        ? database.Blocks.Of(job.Id).Read(block)
        : throw new RefusalException(StatusCodes.Status404NotFound, $"Job {job.Id} has no model.");

    public static ServedModel Of(Database database, JobStatus job, CancellationToken cancellation) =>
        new(FieldModel.Read(ReadBytes(database, job)), cancellation);

    /// <summary>The values at points in the domain's standard coordinates.</summary>
    public double[] At(Nodes nodes) => Evaluate("values", setup => Targets.Of(nodes, setup));

    public Grid On(GridSpec spec, string title)
    {
        if (model.Domain != Domain.Sphere)
            throw new InputException("Only a model on the sphere has a map.");
        FieldLabel label = model.Label();
        return new Grid(spec, Evaluate("grid", _ => Targets.Of(spec)), new FieldLabel(label.Name, label.Units, title, "Starfit"));
    }

    private double[] Evaluate(string output, Func<JobSetup, Targets> store)
    {
        using var session = new LocalJobSession(1, MemoryBytes);
        var setup = new JobSetup(session.AddInput, MemoryBytes, _ => { }) { Local = session };
        Targets targets = store(setup);
        if (model.CostAt(targets.Count) is not { Seconds: <= MostSeconds, Bytes: <= MemoryBytes })
        {
            throw new InputException(
                "This is too much work for the coordinator. Download the model, and use 'starfit eval' or 'grid'.");
        }

        JobResult result = session.RunAsync(model.Evaluate(targets, Evaluation.Values, setup), null, cancellation)
            .GetAwaiter().GetResult();
        return session.ReadValues(result.Outputs[output], (int)targets.Count);
    }
}
