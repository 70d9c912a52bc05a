using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Options;

/// <summary>Reads words, and refuses those that make no command before any runs.</summary>
internal static class Parsing
{
    /// <exception cref="InputException">The words make no command.</exception>
    public static ParseResult Parse(RootCommand root, string[] words)
    {
        // A name that begins with @ is a file to read, not a list of further arguments.
        ParseResult parsed = root.Parse(words, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is HelpAction)
            return parsed;
        string? cause = MistypedOption(parsed, words) is { } option ? $"Unknown option '{option}'."
            : parsed.Action is ParseErrorAction ? Cause(parsed)
            : null;
        return cause is null
            ? parsed
            : throw new InputException($"{cause} See '{FullName(parsed.CommandResult.Command)} --help'.");
    }

    /// <summary>Such as "starfit dataset add".</summary>
    public static string FullName(Command command) =>
        command.Parents.FirstOrDefault() is Command parent ? $"{FullName(parent)} {command.Name}" : "starfit";

    /// <summary>The parser takes a mistyped option for one more argument. Only after <c>--</c> is it meant as one.</summary>
    private static string? MistypedOption(ParseResult parsed, string[] words)
    {
        foreach (SymbolResult result in parsed.CommandResult.Children)
        {
            foreach (Token token in result is ArgumentResult ? result.Tokens : [])
            {
                string word = token.Value;
                if (word is ['-', _, ..] && !File.Exists(word) && !words.SkipWhile(each => each != "--").Contains(word))
                    return word;
            }
        }

        return null;
    }

    private static string Cause(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        if (parsed.UnmatchedTokens is [string stray, ..])
            return $"Unknown argument '{stray}'.";
        if (command.Subcommands.Count > 0)
            return $"A command is missing: {string.Join(", ", command.Subcommands.Select(each => each.Name))}.";
        return parsed.Errors[0].SymbolResult is ArgumentResult { Parent: CommandResult, Tokens: [] } missing
            ? $"{missing.Argument.Name} is missing."
            : parsed.Errors[0].Message;
    }
}
