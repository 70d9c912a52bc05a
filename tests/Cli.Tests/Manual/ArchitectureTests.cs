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

    [Fact]
    public void The_engine_knows_no_mathematics() => Assert.Empty(References("Engine", "ProjectReference"));

    [Fact]
    public void No_two_namespaces_depend_on_each_other()
    {
        ILookup<string, string> uses = Directory.GetFiles(AppContext.BaseDirectory, "Starfit.*.dll")
            .Where(path => !path.Contains(".Tests.dll")).Append(Path.Join(AppContext.BaseDirectory, "starfit.dll"))
            .SelectMany(NamespaceUses.Of).Distinct().ToLookup(use => use.User, use => use.Used);
        bool Reaches(string from, string to, HashSet<string> seen) =>
            from == to || (seen.Add(from) && uses[from].Any(next => Reaches(next, to, seen)));

        Assert.Contains("Starfit.Fitting.Inputs", uses["Starfit.Fitting"]);
        string[] cyclic = [.. uses.SelectMany(
            user => user.Where(used => Reaches(used, user.Key, [])).Select(used => $"{user.Key} uses {used}"))];
        Assert.True(cyclic.Length == 0, string.Join('\n', cyclic));
    }

    [Fact]
    public void Only_the_command_line_names_options() => Assert.Empty(
        from path in Directory.GetFiles(Path.Join(Page.Repository, "src"), "*.cs", SearchOption.AllDirectories)
        where !Path.GetRelativePath(Page.Repository, path).Split('/').Intersect(["Cli", "obj"]).Any()
        from line in File.ReadLines(path)
        where QuotedOption().IsMatch(line)
        select line);

    private static IEnumerable<string> References(string project, string kind) => XDocument
        .Load(Path.Join(Page.Repository, "src", project, $"{project}.csproj"))
        .Descendants(kind)
        .Select(reference => Path.GetFileNameWithoutExtension((string)reference.Attribute("Include")));

    [GeneratedRegex(@"""[^""]*(?<![\w-])(--[a-z]|-[IRo] )[^""]*""")]
    private static partial Regex QuotedOption();

    [GeneratedRegex(@"^\| `src/(\w+)` \|", RegexOptions.Multiline)]
    private static partial Regex ProjectRow();
}
