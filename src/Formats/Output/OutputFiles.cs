using System.IO.Hashing;
using System.Text;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Output;

/// <summary>
/// The files that a command will write, all or none. Each is checked before the work begins and written under a temporary name
/// beside its place; <see cref="Publish"/> renames them, and disposing removes whatever was not published. What a killed
/// process left goes when the same output is next reserved.
/// </summary>
internal sealed class OutputFiles(IEnumerable<string> inputs) : IDisposable
{
    private readonly Dictionary<string, string> _places = [];
    private readonly List<Written> _written = [];
    private readonly Lock _lock = new();
    private bool _disposed;

    /// <summary>The paths as the user gave them, in the order reserved.</summary>
    public IEnumerable<string> Paths => _places.Keys;

    public static string Extension(string path) => Path.GetExtension(path).ToLowerInvariant();

    /// <summary>Refuses a path, given by the named option, that could not or should not be written.</summary>
    public void Reserve(string option, string path, params string[] extensions)
    {
        if (!extensions.Contains(Extension(path)))
            throw new InputException($"{option} {path}: the name must end in {string.Join(" or ", extensions)}.");
        try
        {
            string place = Resolve(path);
            if (Directory.Exists(place))
                throw new InputException($"{option} {path} is a folder. Name a file.");
            if (!Directory.Exists(Path.GetDirectoryName(place)))
            {
                throw new InputException(
                    $"{option} {path}: the folder {Path.GetDirectoryName(path)} does not exist. Create it first.");
            }

            if (File.Exists(place) && inputs.Any(input => File.Exists(input) && SamePlace(Resolve(input), place)))
                throw new InputException($"{option} {path} would overwrite an input. Choose another name.");
            if (_places.Values.Any(other => SamePlace(other, place)))
                throw new InputException($"{option} {path} is already another output. Choose another name.");
            File.Create(TemporaryBeside(place), 0, FileOptions.DeleteOnClose).Dispose();
            RemoveAbandoned(place);
            _places[path] = place;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{option} {path} cannot be written there. Choose another place. ({error.Message})", error);
        }
    }

    /// <summary>Writes a reserved file under its temporary name.</summary>
    public void Write(string path, Action<Stream> write)
    {
        try
        {
            using FileStream stream = Begin(_places[path]);
            write(stream);
        }
        catch (IOException error)
        {
            throw new IOException($"{path} could not be written: {error.Message}", error);
        }
    }

    public void Publish()
    {
        lock (_lock)
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            foreach ((FileStream held, string place) in _written)
            {
                File.Move(held.Name, place, overwrite: true);
                held.Dispose();
            }

            _written.Clear();
        }
    }

    /// <summary>Safe to call from another thread while a file is being written.</summary>
    public void Dispose()
    {
        lock (_lock)
        {
            _disposed = true;
            foreach ((FileStream held, _) in _written)
            {
                File.Delete(held.Name);
                held.Dispose();
            }

            _written.Clear();
        }
    }

    private static string TemporaryBeside(string place) =>
        Path.Join(Path.GetDirectoryName(place), $"{TemporaryPrefix(place)}{Path.GetRandomFileName()}.part");

    private static string TemporaryPrefix(string place) =>
        $".starfit-{XxHash32.HashToUInt32(Encoding.UTF8.GetBytes(Path.GetFileName(place))):x8}-";

    /// <summary>A process that still runs holds its files open, so that they cannot be opened alone.</summary>
    private static void RemoveAbandoned(string place)
    {
        string pattern = $"{TemporaryPrefix(place)}*.part";
        var hiddenToo = new EnumerationOptions { AttributesToSkip = FileAttributes.ReparsePoint };
        foreach (string temporary in Directory.EnumerateFiles(Path.GetDirectoryName(place)!, pattern, hiddenToo))
        {
            try
            {
                File.OpenHandle(temporary, FileMode.Open, FileAccess.Write, FileShare.None, FileOptions.DeleteOnClose).Dispose();
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // It is in use, or another user's.
            }
        }
    }

    private static bool SamePlace(string first, string second) =>
        first.Equals(second, OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase);

    /// <summary>The full path, with the symbolic links in all its parts followed.</summary>
    private static string Resolve(string path)
    {
        string full = Path.GetFullPath(path);
        if (Path.GetDirectoryName(full) is not { } folder)
            return full;
        var file = new FileInfo(Path.Join(Resolve(folder), Path.GetFileName(full)));
        return file.LinkTarget is null ? file.FullName : Resolve(file.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }

    private FileStream Begin(string place)
    {
        lock (_lock)
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            const FileShare Shared = FileShare.ReadWrite | FileShare.Delete;
            var stream = new FileStream(TemporaryBeside(place), FileMode.CreateNew, FileAccess.Write, Shared, 1 << 16);
            _written.Add(new Written(new FileStream(stream.Name, FileMode.Open, FileAccess.Read, Shared, bufferSize: 0), place));
            return stream;
        }
    }

    /// <param name="Held">The temporary file, which stays open until it is published.</param>
    private sealed record Written(FileStream Held, string Place);
}
