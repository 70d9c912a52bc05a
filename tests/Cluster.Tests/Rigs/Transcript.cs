using System.Text;
using System.Text.RegularExpressions;

namespace Starfit.Cluster.Tests.Rigs;

/// <summary>Collects what a node or a client writes, and lets a test wait for a line.</summary>
internal sealed class Transcript : TextWriter
{
    private readonly StringBuilder _text = new();

    public override Encoding Encoding => Encoding.UTF8;

    public override void Write(char value)
    {
        lock (_text)
            _text.Append(value);
    }

    public override void WriteLine(string value)
    {
        lock (_text)
            _text.Append(value).Append('\n');
    }

    public override string ToString()
    {
        lock (_text)
            return _text.ToString();
    }

    /// <summary>Waits until the pattern has appeared so many times, and returns that match.</summary>
    public async Task<Match> WaitForAsync(string pattern, int times = 1)
    {
        await Wait.UntilAsync(() => Task.FromResult(Regex.Count(ToString(), pattern) >= times), () => $"'{pattern}' in:\n{this}");
        return Regex.Matches(ToString(), pattern)[times - 1];
    }

    /// <summary>The addresses that a coordinator announces, once it has.</summary>
    public async Task<(Uri Server, string Join)> AddressesAsync()
    {
        Match ready = await WaitForAsync(@"ready at (\S+) .* (?:--join|`join`) (\S+)");
        return (new Uri(ready.Groups[1].Value), ready.Groups[2].Value);
    }
}
