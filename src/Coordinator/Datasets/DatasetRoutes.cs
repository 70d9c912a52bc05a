using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.OpenApi;
using Starfit.Coordinator.Api;
using Starfit.Coordinator.Services;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Common;
using Starfit.Storage.Datasets;
using Starfit.Worker.Cluster;
using static System.Net.Mime.MediaTypeNames;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Starfit.Coordinator.Datasets;

/// <summary>Uploads to add all at once. <paramref name="Date"/> is what a window goes by; by default, now.</summary>
internal sealed record Addition(IReadOnlyList<Guid> Uploads, DateTimeOffset? Date = null);

/// <summary>The new batches, and for each file that the data set already held, the batch that holds it.</summary>
internal sealed record Added(IReadOnlyList<Batch> Batches, IReadOnlyList<Batch> Ignored, IReadOnlyList<string> Warnings);

/// <summary>The batch that holds a file; null where none does.</summary>
internal sealed record Holder(Batch? Batch);

internal sealed class DatasetRoutes(CoordinatorServices services)
{
    private readonly DatasetStore _datasets = services.Database.Datasets;

    public void Map(IEndpointRouteBuilder api)
    {
        api.ServePages("GET datasets", "List the data sets, by name", ListAsync);
        api.ServeJson("GET datasets/{name}", "Show a data set and its batches", FindAsync);
        api.ServeJson("DELETE datasets/{name}", "Remove a data set", RemoveAsync);
        api.ServeFile("GET datasets/{name}/rows", "Download the rows", Text.Csv, RowsAsync);
        api.ServeJson("GET datasets/{name}/files/{sha256}", "Find the batch that holds a file", HolderAsync);
        api.ServeJson("POST datasets/{name}/batches", "Add the batches {\"uploads\": [ID, ...]}, all or none", AddAsync)
            .TakesBody();
        api.ServeJson("DELETE datasets/{name}/batches/{id}", "Remove a batch", RemoveBatchAsync);
        api.ServeJson("PUT jobs/{id}/datasets/{name}", "Give a job a data set as it is now", AttachAsync)
            .Takes("first", JsonSchemaType.Integer, "The input to begin at.");
    }

    private static IEnumerable<string> Mismatches(Batch before, Batch batch)
    {
        StoredInput old = before.Summary;
        StoredInput now = batch.Summary;
        if (!batch.Options.SequenceEqual(before.Options))
            yield return $"{now.Name} is read with {Spell(batch.Options)}, but {old.Name} was with {Spell(before.Options)}.";
        if (now.Units is not null && now.Units != (old.Units ?? now.Units))
            yield return $"{now.Name} is in {now.Units} but {old.Name} is in {old.Units}. Values are used as they stand.";
        if (now.Weighted != old.Weighted)
            yield return $"Only one of {old.Name} and {now.Name} has sigma or weight. Rows without either weigh 1.";

        static string Spell(IReadOnlyList<string> options) =>
            options.Count == 0 ? "no options" : $"'{string.Join(' ', options)}'";
    }

    private Task<Page<Dataset>> ListAsync(HttpContext http) =>
        http.PageAsync(limit => _datasets.ListAsync(http.After(), limit, http.RequestAborted), set => set.Name);

    private async Task<Dataset> FindAsync(HttpContext http) => await _datasets.FindAsync(http.Name(), http.RequestAborted)
        ?? throw new RefusalException(Status404NotFound, $"There is no data set '{http.Name()}'. See 'starfit dataset list'.");

    private async Task<Holder> HolderAsync(HttpContext http) =>
        new(await _datasets.HolderAsync(http.Name(), Names.Check(http.Route("sha256")).ToLowerInvariant(), http.RequestAborted));

    private async Task<Added> AddAsync(HttpContext http)
    {
        string name = http.Name();
        CancellationToken cancellation = http.RequestAborted;
        Addition addition = await http.BodyAsync<Addition>();
        List<Batch> uploads = [];
        foreach (Guid id in addition.Uploads.Distinct())
        {
            uploads.Add(await _datasets.UploadAsync(name, id, cancellation)
                ?? throw new InputException($"There is no upload {id}, or another data set has it. Send the file again."));
        }

        await _datasets.AddAsync(
            name, uploads.Count > 0 ? uploads : throw new InputException("Name at least one upload."), addition.Date,
            cancellation);
        IReadOnlyList<Batch> all = await _datasets.BatchesAsync(name, cancellation);
        Batch[] added = [.. all.IntersectBy(addition.Uploads, batch => batch.Id)];
        Batch[] idle = [.. uploads.ExceptBy(added.Select(batch => batch.Id), batch => batch.Id)];
        foreach (Batch batch in idle)
            await services.Database.Batches.ExpireAsync(batch.Id, cancellation);

        Batch? before = all.Except(added).LastOrDefault() ?? added.FirstOrDefault();
        services.Log.Info("batches_added", "The data set '{dataset}' has {count} more batches.", name, added.Length);
        return new Added(
            added, [.. idle.SelectMany(batch => all.Where(held => held.Sha256 == batch.Sha256))],
            [.. added.SelectMany(batch => Mismatches(before!, batch)).Take(5)]);
    }

    private async Task<Dataset> RemoveAsync(HttpContext http)
    {
        Dataset dataset = await FindAsync(http);
        await _datasets.RemoveAsync(dataset.Name, http.RequestAborted);
        services.Log.Info("dataset_removed", "The data set '{dataset}' is removed.", dataset.Name);
        return dataset;
    }

    private async Task<Dataset> RemoveBatchAsync(HttpContext http)
    {
        string name = (await FindAsync(http)).Name;
        if (!Guid.TryParse(http.Route("id"), out Guid batch)
            || !await _datasets.RemoveBatchAsync(name, batch, http.RequestAborted))
            throw new RefusalException(
                Status404NotFound, $"The data set '{name}' has no such batch. 'starfit dataset show' gives the ids.");
        services.Log.Info("batch_removed", "Batch {batch} has left the data set '{dataset}'.", batch, name);
        return await FindAsync(http);
    }

    private async Task RowsAsync(HttpContext http)
    {
        IReadOnlyList<Batch> batches = await JobInputs.BatchesAsync(services.Database, http.Name(), http.RequestAborted);
        http.Response.ContentType = Text.Csv;
        using IEnumerator<byte[]> pieces = DatasetRows.Csv(services.Database.Batches, batches).GetEnumerator();
        while (await services.Compute.RunAsync(pieces.MoveNext, http.RequestAborted))
            await http.Response.Body.WriteAsync(pieces.Current, http.RequestAborted);
    }

    private async Task<Snapshot> AttachAsync(HttpContext http)
    {
        string name = http.Name();
        int first = http.Query("first", 0, services.Limits.InputBlocks) ?? 0;
        IReadOnlyList<Batch> batches = await JobInputs.BatchesAsync(services.Database, name, http.RequestAborted);
        return await JobInputs.LinkAsync(
            services.Database, http.JobId(), first, IDatasetSource.Prefix + name, batches, http.RequestAborted);
    }
}
