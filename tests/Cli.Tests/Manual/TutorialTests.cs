namespace Starfit.Cli.Tests.Manual;

/// <summary>Runs the commands that the pages give. The nightly service's tutorial is among the service's tests.</summary>
public sealed class TutorialTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_first_command_of_the_README_writes_a_model_a_grid_and_a_map()
    {
        const string FromSource = "dotnet run --project src/Cli -c Release --";
        string command = new Page("README.md").Blocks("sh")[0];
        Assert.StartsWith(FromSource, command);
        Directory.CreateSymbolicLink(_folder.PathOf("examples"), Path.Join(Page.Repository, "examples"));

        string printed = await Shell.RunAsync(_folder.Root, "starfit" + command[FromSource.Length..]);

        Assert.Contains("17,280 used of 17,280", printed);
        Assert.All(["geoid.sfit", "geoid.nc", "geoid.png"], name => Assert.Contains(name, _folder.Names));
    }

    [Theory]
    [InlineData("altimetry", "observations/nasa_ssh")]
    [InlineData("pole-figures", "texture")]
    public async Task A_tutorial_prints_what_its_page_quotes(string name, string data)
    {
        string root = Environment.GetEnvironmentVariable("STARFIT_TEST_DATA");
        Assert.SkipWhen(string.IsNullOrEmpty(root), "STARFIT_TEST_DATA does not name the folder of real data.");
        foreach (string file in Directory.GetFiles(Path.Join(root, data)))
            File.Copy(file, _folder.PathOf(Path.GetFileName(file)));
        var page = new Page($"docs/tutorials/{name}.md");

        page.AssertQuotes(await Shell.RunAsync(_folder.Root, string.Concat(page.Blocks("sh"))));
    }
}
