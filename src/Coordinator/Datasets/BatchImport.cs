using System.Security.Cryptography;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Starfit.Coordinator.Api;
using Starfit.Coordinator.Services;
using Starfit.Engine.Blocks;
using Starfit.Fitting.Inputs;
using Starfit.Formats.Rows;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;
using Starfit.Storage.Datasets;

namespace Starfit.Coordinator.Datasets;

/// <summary>A batch that is in no data set yet, and what its reader had to say.</summary>
internal sealed record Upload(Batch Batch, IReadOnlyList<string> Warnings);

/// <summary>
/// Turns the body of a request into a batch. The file waits in a scratch folder, since most formats must seek; the name that
/// the caller gives it is only a label, and tells its format.
/// </summary>
internal sealed partial class BatchImport(CoordinatorServices services)
{
    private const int LongestFileName = 255;

    private readonly BatchStore _batches = services.Database.Batches;

    public async Task<Upload> ReadAsync(HttpContext http, ReadOptions reading, IReadOnlyList<string> options)
    {
        if (http.Texts("file") is not [{ Length: > 0 and <= LongestFileName } name])
            throw new InputException($"Give the file's name, of up to {LongestFileName} letters, as the parameter 'file'.");
        long most = services.Limits.UploadBytes;
        if (http.Request.ContentLength > most)
            throw new RefusalException(
                StatusCodes.Status413PayloadTooLarge, $"A file holds at most {ByteSize.Format(most)}. Split it.");
        http.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = most;

        using var folder = new TemporaryFolder();
        string path = folder.NewFile(Extension().Match(name).Value);
        string sha256 = await SaveAsync(http.Request.Body, path, http.RequestAborted);
        Guid id = await _batches.BeginAsync(sha256, options, http.RequestAborted);
        try
        {
            var coverage = reading.Domain == Domain.Sphere ? new CoverageMap() : null;
            (StoredInput summary, IReadOnlyList<string> warnings) =
                await services.Compute.RunAsync(
                    () => Store(id, path, reading, coverage, http.RequestAborted), http.RequestAborted);
            summary = summary with { Name = name };
            return await _batches.FinishAsync(id, summary, coverage, http.RequestAborted)
                ? new Upload(
                    new Batch(id, sha256, options, summary, null, null), [.. warnings.Select(text => text.Replace(path, name))])
                : throw new RefusalException(
                    StatusCodes.Status503ServiceUnavailable, "The database restarted. Send the file again.");
        }
        catch (Exception error)
        {
            await _batches.ExpireAsync(id, CancellationToken.None);
            if (error is InputException)
                throw new InputException(error.Message.Replace(path, name), error);
            throw;
        }
    }

    [GeneratedRegex(@"(\.[A-Za-z0-9]{1,8}){1,2}\z")]
    private static partial Regex Extension();

    private static async Task<string> SaveAsync(Stream body, string path, CancellationToken cancellation)
    {
        using var hash = SHA256.Create();
        await using (FileStream file = File.Create(path, 1 << 20))
        await using (var hashing = new CryptoStream(file, hash, CryptoStreamMode.Write))
            await body.CopyToAsync(hashing, cancellation);
        return Convert.ToHexStringLower(hash.Hash!);
    }

    private (StoredInput, IReadOnlyList<string>) Store(
        Guid batch, string path, ReadOptions reading, CoverageMap? coverage, CancellationToken cancellation)
    {
        int blocks = 0;
        return new Ingest(Add, reading) { Cancellation = cancellation }.ReadForStore(path);

        BlockId Add(byte[] block)
        {
            coverage?.Add(new ObservationBlock(block));
            _batches.AddBlockAsync(batch, blocks, block, cancellation).GetAwaiter().GetResult();
            return BlockId.Input(blocks++);
        }
    }
}
