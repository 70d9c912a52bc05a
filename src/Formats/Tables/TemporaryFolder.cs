namespace Starfit.Formats.Tables;

/// <summary>
/// A folder in <c>TMPDIR</c> that only this user can enter. It is made for the first file, and removed on disposal.
/// </summary>
internal sealed class TemporaryFolder : IDisposable
{
    private readonly Lazy<DirectoryInfo> _folder = new(() => Directory.CreateTempSubdirectory("starfit-rows-"));
    private int _files;

    /// <summary>The path for one more file.</summary>
    public string NewFile(string extension) =>
        Path.Combine(_folder.Value.FullName, $"{Interlocked.Increment(ref _files)}{extension}");

    public void Dispose()
    {
        if (_folder.IsValueCreated && Directory.Exists(_folder.Value.FullName))
            _folder.Value.Delete(recursive: true);
    }
}
