using System.CommandLine;
using Starfit.Fitting;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Options;

/// <summary>An option for each setting that a kind of request declares itself.</summary>
internal sealed class RequestOptions<T>
    where T : class, new()
{
    private readonly List<SettingOption> _options = [];

    public RequestOptions()
    {
        foreach (Setting setting in Settings<T>.All.Where(setting => setting.Owner == typeof(T)))
        {
            string name = SettingNames.AsOption(setting.Key);
            string[] aliases = setting.Rule.Alias is { } alias ? [SettingNames.AsOption(alias)] : [];
            Option option = setting.IsSwitch ? new Option<bool>(name, aliases)
                : setting.IsList ? new Option<string[]>(name, aliases)
                : new Option<string>(name, aliases);
            option.HelpName = setting.IsSwitch ? null : setting.Rule.Placeholder;
            option.Description = SettingNames.Spell(setting.Rule.Help, SettingNames.AsOption);
            _options.Add(new SettingOption(setting, option));
        }
    }

    public Option[] All => [.. _options.Select(each => each.Option)];

    public Option this[string property] => _options.Single(each => each.Setting.Property == property).Option;

    /// <exception cref="InputException">A value is not what its setting takes.</exception>
    public T Read(ParseResult parsed)
    {
        var request = new T();
        foreach ((Setting setting, Option option) in _options.Where(each => parsed.Has(each.Option)))
            setting.Set(request, [.. parsed.GetResult(option)!.Tokens.Select(token => token.Value).DefaultIfEmpty("true")]);
        return request;
    }

    private sealed record SettingOption(Setting Setting, Option Option);
}
