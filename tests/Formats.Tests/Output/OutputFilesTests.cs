using Starfit.Formats.Output;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Tests.Output;

public sealed class OutputFilesTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void What_a_killed_run_left_goes_with_the_next_and_what_a_live_one_holds_stays()
    {
        string path = _folder.PathOf("a.nc");
        using var live = new OutputFiles([]);
        live.Reserve("-o", path, ".nc");
        live.Write(path, stream => stream.Write("A"u8));
        string held = Assert.Single(_folder.Names);
        _folder.Write(held.Replace(".part", "x.part"), "left by a killed run");

        using (var next = new OutputFiles([]))
            next.Reserve("-o", path, ".nc");

        Assert.Equal([held], _folder.Names);
        live.Publish();
        Assert.Equal(["a.nc"], _folder.Names);
    }

    [Theory]
    [InlineData(true, new[] { "new.nc", "old.nc" }, "A")]
    [InlineData(false, new[] { "old.nc" }, "before")]
    public void Files_appear_together_or_not_at_all(bool publish, string[] names, string content)
    {
        string[] paths = [_folder.Write("old.nc", "before"), _folder.PathOf("new.nc")];
        using (var outputs = new OutputFiles([]))
        {
            foreach (string path in paths)
            {
                outputs.Reserve("-o", path, ".nc");
                outputs.Write(path, stream => stream.Write("A"u8));
            }

            Assert.False(File.Exists(paths[1]));
            if (publish)
                outputs.Publish();
        }

        Assert.Equal(names, _folder.Names);
        Assert.Equal(content, File.ReadAllText(paths[0]));
    }

    [Theory]
    [InlineData("out.txt", "must end in .csv")]
    [InlineData("absent/out.csv", "does not exist")]
    [InlineData("folder.csv", "is a folder")]
    [InlineData("in.csv", "overwrite an input")]
    [InlineData("link.csv", "overwrite an input")]
    [InlineData("here/in.csv", "overwrite an input")]
    [InlineData("here/first.csv", "already another output")]
    public void A_bad_place_is_refused_before_any_work(string name, string message)
    {
        using var outputs = new OutputFiles([_folder.Write("in.csv", "1,2,3")]);
        Directory.CreateDirectory(_folder.PathOf("folder.csv"));
        File.CreateSymbolicLink(_folder.PathOf("link.csv"), "in.csv");
        Directory.CreateSymbolicLink(_folder.PathOf("here"), _folder.Root);
        outputs.Reserve("-o", _folder.PathOf("first.csv"), ".csv");

        Assert.Contains(
            message, Assert.Throws<InputException>(() => outputs.Reserve("-o", _folder.PathOf(name), ".csv")).Message);
    }
}
