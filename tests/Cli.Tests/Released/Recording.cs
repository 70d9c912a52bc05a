using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Starfit.Cli.Tests.Released;

/// <summary>
/// What the released executable answered, as record.py wrote it down. Today's answer must hold all of it, and may hold more.
/// </summary>
internal sealed partial class Recording
{
    private readonly OrderedDictionary<string, string[]> _sections = [];

    /// <param name="path">Relative to the test project.</param>
    public Recording(string path)
    {
        string text = "\n" + File.ReadAllText(Path.Join(AppContext.BaseDirectory, path)).ReplaceLineEndings("\n");
        foreach (string section in text.Split("\n$ ", StringSplitOptions.RemoveEmptyEntries))
        {
            string[] lines = section.Split('\n', StringSplitOptions.RemoveEmptyEntries);
            _sections.Add(lines[0], lines[1..]);
        }
    }

    /// <summary>What was asked, in order.</summary>
    public IEnumerable<string> Titles => _sections.Keys;

    public string[] this[string title] => _sections[title];

    public static void CopyFixtures(string source, string destination)
    {
        foreach (string file in Directory.GetFiles(Path.Join(AppContext.BaseDirectory, source)))
            File.Copy(file, Path.Join(destination, Path.GetFileName(file)));
    }

    /// <summary>Every value of a JSON document, with its path.</summary>
    public static IEnumerable<(string Path, JsonNode Value)> Leaves(JsonNode node, string path = "") => node switch
    {
        JsonObject { Count: > 0 } members =>
            members.SelectMany(member => Leaves(member.Value, path == "" ? member.Key : $"{path}.{member.Key}")),
        JsonArray { Count: > 0 } items => items.SelectMany((item, index) => Leaves(item, $"{path}[{index}]")),
        _ => [(path, node)],
    };

    public void AssertLines(string title, IEnumerable<string> actual)
    {
        string[] missing = [.. this[title].Except(actual)];
        Assert.True(missing.Length == 0, $"'{title}' has lost: {string.Join("; ", missing)}");
    }

    /// <summary>A key that was empty or null may have members today.</summary>
    public void AssertKeys(string title, JsonNode actual) => AssertLines(title, Leaves(actual)
        .Select(leaf => ArrayIndex().Replace(leaf.Path, "[]"))
        .SelectMany(path => KeyEnd().Matches(path).Select(end => path[..end.Index])));

    /// <summary>Numbers must agree to nine digits, and all else exactly.</summary>
    public void AssertJson(string title, JsonNode actual)
    {
        Dictionary<string, JsonNode> found = Leaves(actual).ToDictionary();
        foreach ((string path, JsonNode expected) in Leaves(JsonNode.Parse(string.Concat(this[title]))))
        {
            Assert.True(found.TryGetValue(path, out JsonNode value), $"'{title}' has lost {path}.");
            bool agrees = expected?.GetValueKind() == JsonValueKind.Number && value?.GetValueKind() == JsonValueKind.Number
                ? Math.Abs((double)value - (double)expected) <= 1e-12 + (1e-9 * Math.Abs((double)expected))
                : JsonNode.DeepEquals(expected, value);
            Assert.True(agrees, $"'{title}' has {value?.ToJsonString()} at {path}, not {expected?.ToJsonString()}.");
        }
    }

    /// <summary>Compares tables of numbers in CSV, by the names of their columns.</summary>
    /// <param name="tolerance">A share of each column's largest magnitude.</param>
    public void AssertTable(string title, string[] actual, double tolerance)
    {
        string[] expected = this[title];
        Assert.True(actual.Length == expected.Length, $"'{title}' has {actual.Length} lines, not {expected.Length}.");
        Assert.StartsWith(expected[0] + ",", actual[0] + ",");
        foreach ((int column, string name) in expected[0].Split(',').Index())
        {
            double[] wanted = Column(expected, column);
            double allowed = tolerance * wanted.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();
            foreach ((double then, double now) in wanted.Zip(Column(actual, column)))
                Assert.True(then.Equals(now) || Math.Abs(now - then) <= allowed, $"'{title}' has the {name} {now}, not {then}.");
        }
    }

    private static double[] Column(string[] lines, int column) =>
        [.. lines.Skip(1).Select(line => double.Parse(line.Split(',')[column], CultureInfo.InvariantCulture))];

    [GeneratedRegex(@"\[\d+\]")]
    private static partial Regex ArrayIndex();

    [GeneratedRegex(@"[.\[]|$")]
    private static partial Regex KeyEnd();
}
