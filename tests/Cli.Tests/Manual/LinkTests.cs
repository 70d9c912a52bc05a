using System.Text.RegularExpressions;

namespace Starfit.Cli.Tests.Manual;

public sealed partial class LinkTests
{
    [Fact]
    public void Every_link_leads_to_a_file_and_to_a_heading_in_it() => Assert.All(Page.All().SelectMany(Links), link =>
    {
        Assert.True(File.Exists(link.Target.FullPath), "There is no such file.");
        if (link.Anchor != "")
            Assert.Contains(link.Anchor, Anchors(link.Target));
    });

    [Fact]
    public void The_README_links_to_every_page()
    {
        var readme = new Page("README.md");

        Assert.Equal([readme], Page.All().Except(Links(readme).Select(link => link.Target)));
    }

    private static IEnumerable<(string From, Page Target, string Anchor)> Links(Page page) =>
        LocalLink().Matches(page.Prose).Select(link =>
        {
            string file = link.Groups["file"].Value;
            string path = file == "" ? page.FullPath : Path.GetFullPath(file, Path.GetDirectoryName(page.FullPath));
            return (page.Name, new Page(Path.GetRelativePath(Page.Repository, path)), link.Groups["anchor"].Value);
        });

    private static IEnumerable<string> Anchors(Page page) => page.Prose.Split('\n')
        .Where(line => line.StartsWith('#'))
        .Select(heading => Punctuation().Replace(heading, "").Trim().Replace(' ', '-').ToLowerInvariant());

    [GeneratedRegex("""(\]\(|src=")(?<file>[\w./-]*)(#(?<anchor>[^)]+))?[)"]""")]
    private static partial Regex LocalLink();

    [GeneratedRegex(@"[^\p{L}\p{Nd}_ -]")]
    private static partial Regex Punctuation();
}
