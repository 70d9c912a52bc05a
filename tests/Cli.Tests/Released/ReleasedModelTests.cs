namespace Starfit.Cli.Tests.Released;

/// <summary>A model of every kind, as the release wrote it, must open and give what it gave then.</summary>
public sealed class ReleasedModelTests : IDisposable
{
    private static readonly Recording Descriptions = new("Released/Fixtures/descriptions.txt");
    private static readonly Recording Values = new("Released/Fixtures/values.txt");

    private readonly ScratchFolder _folder = new();

    public ReleasedModelTests() => Recording.CopyFixtures("Released/Fixtures", _folder.Root);

    public static TheoryData<string> InfoCommands => [.. Descriptions.Titles];

    public static TheoryData<string> Evaluations => [.. Values.Titles];

    [Theory]
    [MemberData(nameof(InfoCommands))]
    public void A_released_model_has_its_description(string command) =>
        Descriptions.AssertJson(command, StarfitProcess.Run(_folder, $"{command} --json").Report());

    [Theory]
    [MemberData(nameof(Evaluations))]
    public void A_released_model_gives_its_values(string command)
    {
        StarfitProcess run = StarfitProcess.Run(_folder, $"{command} -o out.csv");

        Assert.True(run.Status == 0, run.Errors);
        Values.AssertTable(command, File.ReadAllLines(_folder.PathOf("out.csv")), 1e-8);
    }

    public void Dispose() => _folder.Dispose();
}
