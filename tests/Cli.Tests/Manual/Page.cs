using System.Text.RegularExpressions;

namespace Starfit.Cli.Tests.Manual;

/// <summary>A Markdown file of the manual, named from the repository's root.</summary>
internal sealed partial record Page(string Name)
{
    public static string Repository { get; } = FindRepository();

    public string FullPath => Path.Join(Repository, Name);

    public string Text => File.ReadAllText(FullPath);

    /// <summary>The text outside the fenced blocks.</summary>
    public string Prose => Fence().Replace(Text, "");

    public static IEnumerable<Page> All() => Directory
        .EnumerateFiles(Path.Join(Repository, "docs"), "*.md", SearchOption.AllDirectories)
        .Select(path => Path.GetRelativePath(Repository, path))
        .Concat(["README.md", "examples/README.md"])
        .Select(name => new Page(name));

    /// <summary>The contents of the fenced blocks of one language.</summary>
    public string[] Blocks(string language) =>
        [.. Fence().Matches(Text).Where(block => block.Groups[1].Value == language).Select(block => block.Groups[2].Value)];

    /// <summary>Requires each line of the "text" blocks among the printed ones, in order. "…" stands for anything.</summary>
    public void AssertQuotes(string printed)
    {
        string[] quotes = string.Concat(Blocks("text")).Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Assert.NotEmpty(quotes);
        var lines = new Queue<string>(printed.Split('\n'));
        foreach (string quote in quotes)
        {
            var pattern = new Regex($"^{string.Join(".*", quote.Split('…').Select(Regex.Escape))}$");
            while (lines.TryPeek(out string line) && !pattern.IsMatch(line))
                lines.Dequeue();
            Assert.True(lines.TryDequeue(out _), $"{Name} quotes '{quote}', but its commands printed:\n{printed}");
        }
    }

    private static string FindRepository()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Join(folder.FullName, "Cluster.sln")))
            folder = folder.Parent;
        return folder.FullName;
    }

    [GeneratedRegex(@"^```(\w*)\n(.*?)^```$", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Fence();
}
