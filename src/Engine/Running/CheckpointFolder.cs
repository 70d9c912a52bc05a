using System.Globalization;
using System.IO.Hashing;

namespace Starfit.Engine.Running;

/// <summary>
/// One job's saved units: a file for each, and a list that is replaced in one step. The list alone says what is there, so a
/// process may die at any moment. Only the build that wrote a folder reads it, so its layout needs no version.
/// </summary>
internal sealed class CheckpointFolder : IDisposable
{
    private const string ListName = "list", LockName = "lock";

    private readonly string _path;
    private readonly FileStream _lock;
    private readonly Dictionary<(string Stage, int Unit), string> _files = [];
    private readonly HashSet<string> _released = [];

    /// <summary>Opens or makes it. One whose files do not match its list starts afresh.</summary>
    /// <exception cref="IOException">Another process runs the same job.</exception>
    public CheckpointFolder(string path)
    {
        _path = (OperatingSystem.IsWindows()
            ? Directory.CreateDirectory(path)
            : Directory.CreateDirectory(path, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute))
                .FullName;
        _lock = new FileStream(PathOf(LockName), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        if (File.Exists(PathOf(ListName)) && !TryLoad(File.ReadAllLines(PathOf(ListName))))
        {
            _files.Clear();
            _released.Clear();
        }
    }

    /// <summary>A unit's parts; none if its stage was released; and null if it is not here.</summary>
    public byte[][]? Read(string stage, int unit)
    {
        if (!_files.TryGetValue((stage, unit), out string? name))
            return _released.Contains(stage) ? [] : null;
        using var reader = new BinaryReader(File.OpenRead(PathOf(name)));
        List<byte[]> parts = [];
        while (reader.BaseStream.Position < reader.BaseStream.Length)
            parts.Add(reader.ReadBytes(reader.ReadInt32()));
        return [.. parts];
    }

    /// <summary>A file is named by the hash of its contents.</summary>
    public void Write(string stage, int unit, IEnumerable<byte[]> parts)
    {
        var hash = new XxHash128();
        using (FileStream file = File.Create(PathOf("new")))
        {
            foreach (byte[] piece in parts.SelectMany(part => new[] { BitConverter.GetBytes(part.Length), part }))
            {
                file.Write(piece);
                hash.Append(piece);
            }
        }

        File.Move(PathOf("new"), PathOf(_files[(stage, unit)] = Convert.ToHexString(hash.GetCurrentHash())), overwrite: true);
    }

    /// <summary>Makes what was written count, and forgets the parts of the stages that are no longer needed.</summary>
    public void Commit(IEnumerable<string> released)
    {
        _released.UnionWith(released);
        foreach ((string, int) unit in _files.Keys.Where(unit => _released.Contains(unit.Stage)))
            _files.Remove(unit);
        IEnumerable<string> units =
            _files.Select(file => FormattableString.Invariant($"{file.Key.Stage}\t{file.Key.Unit}\t{file.Value}"));
        File.WriteAllLines(PathOf("new"), [.. _released, .. units, ""]);
        File.Move(PathOf("new"), PathOf(ListName), overwrite: true);

        HashSet<string> needed = [ListName, LockName, .. _files.Values];
        foreach (string file in Directory.GetFiles(_path).Where(file => !needed.Contains(Path.GetFileName(file))))
            File.Delete(file);
    }

    public void Delete()
    {
        Dispose();
        Directory.Delete(_path, recursive: true);
    }

    public void Dispose() => _lock.Dispose();

    private string PathOf(string name) => Path.Join(_path, name);

    /// <summary>A whole list ends with an empty line.</summary>
    private bool TryLoad(string[] lines)
    {
        foreach (string[] cells in lines.SkipLast(1).Select(line => line.Split('\t')))
        {
            if (cells is [string released])
                _released.Add(released);
            else if (cells is [string stage, string unit, string name]
                && int.TryParse(unit, CultureInfo.InvariantCulture, out int number) && IsWhole(name))
                _files[(stage, number)] = name;
            else
                return false;
        }

        return lines is [.., ""];
    }

    private bool IsWhole(string name)
    {
        if (!File.Exists(PathOf(name)))
            return false;
        var hash = new XxHash128();
        using FileStream file = File.OpenRead(PathOf(name));
        hash.Append(file);
        return Convert.ToHexString(hash.GetCurrentHash()) == name;
    }
}
