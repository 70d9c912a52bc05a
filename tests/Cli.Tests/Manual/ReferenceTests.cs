using System.CommandLine;
using System.Text.RegularExpressions;
using Starfit.Cli.Options;

namespace Starfit.Cli.Tests.Manual;

/// <summary>The help and the manual against the tree of commands.</summary>
public sealed partial class ReferenceTests
{
    private static readonly Page Reference = new("docs/commands.md");

    [Fact]
    public void Every_command_has_an_example_of_itself_that_parses() => Assert.All(Tree(CommandLine.Root()), command =>
    {
        string example = command.Description.Split('\n')[^1];
        Assert.StartsWith($"Example: {Parsing.FullName(command)} ", example + " ");
        Parse(example["Example: ".Length..]);
    });

    [Fact]
    public void Every_command_in_the_manual_parses()
    {
        string[] commands = [.. Page.All()
            .SelectMany(page => string.Concat(page.Blocks("sh")).Split('\n'))
            .SelectMany(line => Invocation().Matches(line))
            .Select(call => call.Value)];

        Assert.NotEmpty(commands);
        Assert.All(commands, Parse);
    }

    [Fact]
    public void The_reference_names_every_command_and_option()
    {
        Assert.All(Tree(CommandLine.Root()).Skip(1), command =>
        {
            var page = new Page(Parsing.FullName(command).Split(' ')[1] switch
            {
                "coordinator" or "worker" or "job" => "docs/cluster.md",
                "certificates" => "docs/security.md",
                _ => Reference.Name,
            });
            string[] names = [command.Name, .. command.Options.SelectMany(option => option.Aliases.Append(option.Name))];
            Assert.Empty(names.Except(Words(page)).Except(Words(Reference)));
        });
    }

    [Fact]
    public void The_reference_names_no_option_that_does_not_exist()
    {
        IEnumerable<string> known = Tree(CommandLine.Root())
            .SelectMany(command => command.Options)
            .SelectMany(option => option.Aliases.Append(option.Name));

        Assert.Empty(Words(Reference).Where(word => word is ['-', '-', not '-', ..]).Except(known));
    }

    private static IEnumerable<string> Words(Page page) => Word().Matches(page.Text).Select(word => word.Value);

    private static IEnumerable<Command> Tree(Command command) => command.Subcommands.SelectMany(Tree).Prepend(command);

    /// <summary>Throws where the executable would refuse the line. The words after <c>--</c> are a command too.</summary>
    private static void Parse(string line)
    {
        string[] words = [.. ShellWord().Matches(line).Skip(1).Select(word => word.Value.Trim('\''))];
        CommandLine.Parse(words);
        if (Array.IndexOf(words, "--") is > 0 and var end)
            CommandLine.Parse(words[(end + 1)..]);
    }

    /// <summary>A call, after any variables that are set for it, and up to a comment or an operator.</summary>
    [GeneratedRegex(@"(?<=^(\w+=\S+ )*)starfit ('[^']*'|[^'#&|>])*")]
    private static partial Regex Invocation();

    [GeneratedRegex(@"'[^']*'|\S+")]
    private static partial Regex ShellWord();

    [GeneratedRegex(@"[\w-]+")]
    private static partial Regex Word();
}
