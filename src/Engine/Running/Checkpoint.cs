using System.Diagnostics;
using System.Globalization;
using System.IO.Hashing;
using System.Reflection;
using System.Text;
using System.Text.RegularExpressions;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;

namespace Starfit.Engine.Running;

/// <summary>Where local jobs keep their finished units, and how long they work at least between two saves.</summary>
/// <param name="Describe">Gives a job as JSON, in which blocks are the strings of their ids.</param>
/// <param name="Code">The assemblies on which results depend.</param>
internal sealed record CheckpointRule(
    string Root, TimeSpan Interval, Func<JobSpec, string> Describe, IReadOnlyList<Assembly> Code);

/// <summary>
/// Saves the finished units of a long local job, so that the same job can take them up after an interruption. A short job never
/// touches the disk, and saving takes about a twentieth of a long one's time at most. It is only a help: where it fails, the job
/// goes on without it.
/// </summary>
internal sealed partial class Checkpoint(CheckpointRule rule, JobSpec job, int inputs, ScratchBlockStore blocks) : IDisposable
{
    /// <summary>A twentieth of a slow disk's bytes a second.</summary>
    private const double BytesForEachSecondOfWork = 15e6;

    /// <summary>About what can be written between Ctrl+C and the end of the process.</summary>
    private const long MostBytesOnLeaving = 100 << 20;

    private static readonly TimeSpan KeptFor = TimeSpan.FromDays(7);

    private readonly Lock _gate = new();
    private readonly long _start = Stopwatch.GetTimestamp();
    private readonly Dictionary<(string Stage, int Unit), (int Parts, long Bytes)> _unsaved = [];
    private readonly Stopwatch _sinceSave = Stopwatch.StartNew();
    private readonly HashSet<string> _released = [];
    private CheckpointFolder? _folder;

    // The first save also reads the inputs, which is quicker than writing as much.
    private long _unsavedBytes = blocks.Bytes / 4;
    private bool _closed;

    /// <summary>Why units are no longer being saved, if the disk refused.</summary>
    public string? Warning { get; private set; }

    /// <summary>Looks for what an earlier run of this job left.</summary>
    public void Resume() => NoteRefusal(() =>
    {
        string[] kept = Directory.Exists(rule.Root) ? Directory.GetDirectories(rule.Root) : [];
        foreach (string stale in kept.Where(folder => Directory.GetLastWriteTimeUtc(folder) < DateTime.UtcNow - KeptFor))
            Directory.Delete(stale, recursive: true);
        if (kept.Any(folder => Path.GetFileName(folder).StartsWith(SettingsHash(), StringComparison.Ordinal))
            && PathOfJob() is var path && Directory.Exists(path))
        {
            _folder = new CheckpointFolder(path);
        }
    });

    /// <summary>The unit's parts if an earlier run finished it: none, if that run had no more need of them.</summary>
    public byte[][]? Take(string stage, int unit)
    {
        lock (_gate)
            return _folder?.Read(stage, unit);
    }

    public void Finished(string stage, int unit, IReadOnlyList<byte[]> parts)
    {
        lock (_gate)
        {
            long bytes = parts.Sum(part => (long)part.Length);
            _unsaved[(stage, unit)] = (parts.Count, bytes);
            _unsavedBytes += bytes;
            if (_sinceSave.Elapsed >= rule.Interval && _sinceSave.Elapsed.TotalSeconds * BytesForEachSecondOfWork > _unsavedBytes)
                TrySave();
        }
    }

    public void Released(string stage)
    {
        lock (_gate)
        {
            _released.Add(stage);
            foreach ((string, int) unit in _unsaved.Keys.Where(unit => unit.Stage == stage))
                _unsavedBytes -= _unsaved.Remove(unit, out (int, long Bytes) size) ? size.Bytes : 0;
        }
    }

    /// <summary>Saves what is finished as a session ends early, if that is worth it and quick. Nothing is saved after.</summary>
    public void Leave()
    {
        lock (_gate)
        {
            if (Stopwatch.GetElapsedTime(_start) >= rule.Interval && _unsavedBytes < MostBytesOnLeaving)
                TrySave();
            _closed = true;
        }
    }

    /// <summary>Removes what was saved, once the job's outputs are written or it can never succeed.</summary>
    public void Discard()
    {
        lock (_gate)
        {
            NoteRefusal(() => _folder?.Delete());
            _folder = null;
            _closed = true;
        }
    }

    public void Dispose() => _folder?.Dispose();

    [GeneratedRegex($"\"{BlockId.InputStage}/([0-9]{{1,9}})/0\"")]
    private static partial Regex InputName();

    private void TrySave()
    {
        if (!_closed && Warning is null)
            NoteRefusal(Save);
    }

    private void Save()
    {
        _folder ??= new CheckpointFolder(PathOfJob());
        foreach (((string stage, int unit), (int parts, _)) in _unsaved)
            _folder.Write(stage, unit, Enumerable.Range(0, parts).Select(part => blocks.Read(new BlockId(stage, unit, part))));
        _folder.Commit(_released);
        _unsaved.Clear();
        _unsavedBytes = 0;
        _sinceSave.Restart();
    }

    /// <summary>Starts the name of the job's folder, and tells most other jobs from it without a look at the inputs.</summary>
    private string SettingsHash() =>
        Convert.ToHexStringLower(XxHash32.Hash(Encoding.UTF8.GetBytes(InputName().Replace(rule.Describe(job), ""))));

    /// <summary>A job is the same if its settings, its inputs and the code that runs it are.</summary>
    private string PathOfJob()
    {
        var hash = new XxHash128();
        foreach (Assembly assembly in rule.Code)
            hash.Append(assembly.ManifestModule.ModuleVersionId.ToByteArray());

        // Files are read side by side, so the numbers of their blocks depend on the run. Their contents stand in for those.
        string described = InputName().Replace(rule.Describe(job), name =>
        {
            int input = int.Parse(name.Groups[1].ValueSpan, CultureInfo.InvariantCulture);
            string text = name.Value;
            if (input < inputs)
                blocks.Borrow(BlockId.Input(input), bytes => text = Convert.ToHexString(XxHash128.Hash(bytes)));
            return text;
        });
        hash.Append(Encoding.UTF8.GetBytes(described));
        return Path.Join(rule.Root, SettingsHash() + Convert.ToHexStringLower(hash.GetCurrentHash()));
    }

    private void NoteRefusal(Action action)
    {
        try
        {
            action();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Warning = $"Finished units could not be kept in {rule.Root}: {error.Message}";
        }
    }
}
