using System.Text.RegularExpressions;

namespace Starfit.Cli.Tests.Released;

/// <summary>The commands, options and report keys of the release, on which people's scripts depend.</summary>
public sealed partial class ReleasedCommandTests : IDisposable
{
    private static readonly Recording Options = new("Released/Fixtures/options.txt");
    private static readonly Recording ReportKeys = new("Released/Fixtures/report-keys.txt");

    private readonly ScratchFolder _folder = new();

    public static TheoryData<string> HelpCommands => [.. Options.Titles];

    public static TheoryData<string> ReportingCommands => [.. ReportKeys.Titles];

    [Theory]
    [MemberData(nameof(HelpCommands))]
    public void A_released_command_has_its_options(string command)
    {
        string help = StarfitProcess.Run(_folder, command).Output;

        // A command that is gone shows the help of its parent.
        Assert.Matches($@"Usage:\s+starfit {command[..^"--help".Length]}", help);
        Options.AssertLines(command, Spellings().Matches(help).SelectMany(option => option.Value.Split(", ")));
    }

    [Theory]
    [MemberData(nameof(ReportingCommands))]
    public void A_released_report_has_its_keys(string command)
    {
        Recording.CopyFixtures("Released/Fixtures", _folder.Root);

        ReportKeys.AssertKeys(command, StarfitProcess.Run(_folder, $"{command} --json").Report());
    }

    public void Dispose() => _folder.Dispose();

    [GeneratedRegex(@"(?<=^  )-[^\s,]+(, -[^\s,]+)*", RegexOptions.Multiline)]
    private static partial Regex Spellings();
}
