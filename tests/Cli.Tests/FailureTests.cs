using System.Diagnostics;
using System.Globalization;

namespace Starfit.Cli.Tests;

public sealed class FailureTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("fit bad.csv -o old.sfit --grid a.nc --plot a.png", "bad.csv, line 3: latitude 120")]
    [InlineData("fit absent.csv -o a.sfit", "absent.csv: no such file")]
    [InlineData("fit good.csv", "-o MODEL.sfit")]
    [InlineData("fit good.csv -o a.sfit --plot absent/a.png", "--plot absent/a.png")]
    [InlineData("fit good.csv -o a.sfit --grid a.grib", "must end in .nc")]
    [InlineData("fit good.csv -o a.sfit --grid good.csv", "overwrite an input")]
    [InlineData("fit good.csv -o a.sfit --smoothing -1", "--smoothing -1")]
    [InlineData("fit good.csv -o a.sfit --smoothing 1 --interpolate", "Give one of them")]
    [InlineData("fit good.csv -o a.sfit --mesh octahedron:x", "octahedron:K")]
    [InlineData("fit good.csv -o a.sfit --method nearest", "expected spline")]
    [InlineData("fit good.csv -o a.sfit --smothing 1", "Unknown option '--smothing'")]
    [InlineData("fit good.csv -o a.sfit --threads 0", "--threads 0")]
    [InlineData("fit good.csv -o a.sfit --memory 4", "--memory 4")]
    [InlineData("fit good.csv -o a.sfit --detach", "needs a cluster")]
    [InlineData("fit good.csv -o a.sfit --server nowhere", "expected a URL")]
    [InlineData("fit good.csv --grid a.nc -I 2m -R g --memory 100M", "raise --memory")]
    [InlineData("fit good.csv -o a.sfit --mesh icosahedron:7 --global --memory 1G", "about 4.5G of memory, and 1G is allowed")]
    [InlineData("fit good.csv -o a.sfit --mesh icosahedron:10 --memory 2G", "take a coarser --mesh")]
    [InlineData("eval old.sfit -o a.csv", "--at")]
    [InlineData("eval good.csv --at good.csv -o a.csv", "not a Starfit model")]
    [InlineData("grid old.sfit -o a.nc -I 0.7", "does not divide")]
    [InlineData("fitt good.csv", "Unknown argument 'fitt'")]
    public void Bad_input_exits_2_with_one_line_and_changes_no_file(string arguments, string message)
    {
        _folder.Write("good.csv", "0,0,1\n90,0,2\n180,0,3\n-90,0,4\n0,90,5\n0,-90,6\n");
        _folder.Write("bad.csv", "lon,lat,h\n10,20,1\n30,120,2\n");
        string old = _folder.Write("old.sfit", "before");

        StarfitProcess run = StarfitProcess.Run(_folder, arguments);

        Assert.Equal((2, ""), (run.Status, run.Output));
        Assert.Contains(message, Assert.Single(run.Errors.TrimEnd().Split('\n')));
        Assert.Equal(["bad.csv", "good.csv", "old.sfit"], _folder.Names);
        Assert.Equal("before", File.ReadAllText(old));
    }

    [Fact]
    public void A_signal_during_a_wait_for_input_leaves_no_output_and_no_scratch()
    {
        Assert.SkipWhen(!OperatingSystem.IsLinux(), "Needs /proc to see the scratch file, which has no name.");
        using Process process = StarfitProcess.Start(_folder, "fit - -o a.sfit --memory 16M");

        // The pipe takes these rows only as they are read, and they are more than the memory allowed for blocks.
        process.StandardInput.Write(string.Concat(Enumerable.Repeat("1 2 3\n", 1_500_000)));
        process.StandardInput.Flush();
        Assert.Contains(
            new DirectoryInfo($"/proc/{process.Id}/fd").GetFileSystemInfos(),
            open => open.LinkTarget?.StartsWith(_folder.PathOf("tmp"), StringComparison.Ordinal) == true);
        using (Process signal = Process.Start("sh", ["-c", "kill -TERM $0", process.Id.ToString(CultureInfo.InvariantCulture)]))
            signal.WaitForExit();

        Assert.Equal(130, StarfitProcess.Wait(process).Status);
        Assert.Empty(_folder.Names);
    }
}
