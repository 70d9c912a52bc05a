namespace Starfit.Formats.Tables;

internal static class ScratchFile
{
    /// <summary>An open file in <c>TMPDIR</c> that has no name, and so goes with the process however that ends.</summary>
    public static FileStream Create()
    {
        string path = Path.GetTempFileName();
        var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, 1 << 16);
        File.Delete(path);
        return file;
    }
}
