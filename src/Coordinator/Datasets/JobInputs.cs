using Starfit.Coordinator.Api;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;
using Starfit.Storage;
using Starfit.Storage.Datasets;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Starfit.Coordinator.Datasets;

/// <summary>
/// Gives a job that the coordinator submits itself its inputs. Its methods block, so they belong in the
/// <see cref="Services.ComputePool"/>.
/// </summary>
/// <param name="chosen">The batches to take for some names. Any other name stands for its whole data set.</param>
internal sealed class JobInputs(
    Database database, Guid job, IReadOnlyDictionary<string, IReadOnlyList<Batch>> chosen, long memoryBytes,
    CancellationToken cancellation)
    : IDatasetSource, IDisposable
{
    private readonly TemporaryFolder _scratch = new();
    private int _inputs;

    public bool AllowsFiles => false;

    /// <summary>The batches that a data set has now.</summary>
    /// <exception cref="InputException">It has none.</exception>
    public static async Task<IReadOnlyList<Batch>> BatchesAsync(Database database, string name, CancellationToken cancellation) =>
        await database.Datasets.BatchesAsync(Names.Check(name), cancellation) is { Count: > 0 } batches
            ? batches
            : throw new InputException($"The data set '{name}' does not exist, or has no batch. See 'starfit dataset list'.");

    public static async Task<Snapshot> LinkAsync(
        Database database, Guid job, int first, string name, IReadOnlyList<Batch> batches, CancellationToken cancellation)
    {
        RequireOpen(await database.Batches.LinkAsync(job, first, batches, cancellation));
        return new Snapshot(name, first, [.. batches.Select(batch => batch.Summary)]);
    }

    /// <summary>The job of a fit. With <paramref name="refit"/>, it leaves what the next can start from.</summary>
    /// <param name="refit">Gives what the fit before left, if anything.</param>
    public JobSpec Plan(FitOrder order, Func<RefitCheckpoint?>? refit = null)
    {
        var setup = new JobSetup(Add, memoryBytes, _ => { }) { Datasets = this, Cancellation = cancellation };
        FitPlanner planner = order.Check(setup);
        JobSpec fit = planner.Plan(setup.Reader(planner.Reading).ReadObservations(order.Inputs).Data);
        return refit is null ? fit : planner.Method.Refit(fit, refit());
    }

    public Snapshot Attach(string name)
    {
        IReadOnlyList<Batch> batches = Batches(name);
        string label = name == UploadRoutes.UploadName ? batches[0].File : IDatasetSource.Prefix + name;
        int first = Take(batches.Sum(batch => batch.Summary.Blocks));
        return LinkAsync(database, job, first, label, batches, cancellation).GetAwaiter().GetResult();
    }

    public string Export(string name)
    {
        string path = _scratch.NewFile(".csv");
        using FileStream file = File.Create(path);
        foreach (byte[] piece in DatasetRows.Csv(database.Batches, Batches(name)))
            file.Write(piece);
        return path;
    }

    /// <summary>Makes blocks of another job inputs of this one, and returns their ids here.</summary>
    public IReadOnlyList<BlockId> Borrow(Guid owner, IReadOnlyList<BlockId> blocks)
    {
        int first = Take(blocks.Count);
        RequireOpen(database.Batches.LinkAsync(job, first, owner, [.. blocks], cancellation).GetAwaiter().GetResult());
        return [.. Enumerable.Range(first, blocks.Count).Select(BlockId.Input)];
    }

    public void Dispose() => _scratch.Dispose();

    private static void RequireOpen(bool isOpen)
    {
        if (!isOpen)
            throw new RefusalException(Status409Conflict, "The job has been started or cancelled, and takes no more inputs.");
    }

    private IReadOnlyList<Batch> Batches(string name) =>
        chosen.GetValueOrDefault(name) ?? BatchesAsync(database, name, cancellation).GetAwaiter().GetResult();

    private int Take(int count) => (_inputs += count) - count;

    private BlockId Add(byte[] block)
    {
        int index = Take(1);
        RequireOpen(database.Blocks.PutInputAsync(
            job, index, new MemoryStream(block), block.Length, cancellation).GetAwaiter().GetResult());
        return BlockId.Input(index);
    }
}
