using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace Starfit.Cli.Tests.Manual;

public sealed partial class ArchitectureTests
{
    [Fact]
    public void Each_project_refers_only_to_those_above_it_in_the_table()
    {
        string[] table = [.. ProjectRow().Matches(new Page("docs/architecture.md").Text).Select(row => row.Groups[1].Value)];

        Assert.Equal(Directory.GetDirectories(Path.Join(Page.Repository, "src")).Select(Path.GetFileName).Order(), table.Order());
        Assert.All(table, (project, row) => Assert.Empty(References(project, "ProjectReference").Except(table[..row])));
    }

    [Fact]
    public void The_library_needs_no_package_but_MathNet()
    {
        var project = XDocument.Load(Path.Join(Page.Repository, "src", "Numerics", "Numerics.csproj"));
        Assert.Equal("MathNet.Numerics", (string)Assert.Single(project.Descendants("PackageReference")).Attribute("Include"));
    }

    private static IEnumerable<string> References(string project, string kind) => XDocument
        .Load(Path.Join(Page.Repository, "src", project, $"{project}.csproj"))
        .Descendants(kind)
        .Select(reference => Path.GetFileNameWithoutExtension((string)reference.Attribute("Include")));

    [GeneratedRegex(@"^\| `src/(\w+)` \|", RegexOptions.Multiline)]
    private static partial Regex ProjectRow();
}
