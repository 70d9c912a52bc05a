using System.Text.Json.Serialization;
using Starfit.Formats.Rows;
using Starfit.Numerics.Common;

namespace Starfit.Fitting;

/// <summary>How to read tables. With no settings, columns are found by their names, or else by their order.</summary>
[JsonConverter(typeof(SettingsConverter<ReadRequest>))]
public sealed record ReadRequest
{
    /// <summary>The column or netCDF variable that holds the values.</summary>
    [Setting("NAME", "The column or netCDF variable that holds the values.")]
    public string? Value { get; init; }

    /// <summary>Columns by name or by number from 1, such as "lon=3,lat=2,value=Br".</summary>
    [Setting(
        "ROLE=COLUMN,...", "Columns by name or number from 1, such as lon=3,lat=2,value=Br. "
        + "Roles: the coordinates (lon, lat, colat, x, y, z; phi1, Phi, phi2, qw, ...; lon1, ...), value, sigma, weight.")]
    public string? Columns { get; init; }

    /// <summary>Tests that a row must pass, such as "flag==0".</summary>
    [Setting("TEST", "Use only rows that pass a test such as 'flag==0' or 'depth<70'. Repeatable.")]
    public IReadOnlyList<string>? Where { get; init => field = SettingList.Copy(value); }

    /// <summary>Numbers that stand for no value.</summary>
    [Setting("NUMBER", "A number that stands for no value, such as 99999. Repeatable.", Expected = "a number, such as 99999")]
    public IReadOnlyList<double>? Missing { get; init => field = SettingList.Copy(value); }

    /// <summary>Where the data lie; by default on the sphere, or where the kernel does.</summary>
    [Setting("sphere|rotation|bisphere", "Where the data lie. Default: sphere, or the domain of the model or the kernel.")]
    public FieldDomain? Domain { get; init; }

    /// <summary>What the three angles of a rotation are; by default Bunge's.</summary>
    [Setting("bunge|zyz", "What the three angles of a rotation are. Default: bunge.")]
    public EulerConvention? Euler { get; init; }

    /// <summary>Whether the angles of a rotation are in radians.</summary>
    [Setting("", "The angles of a rotation are in radians.")]
    public bool Radians { get; init; }

    /// <param name="needed">The domain, where a model or a kernel settles it.</param>
    /// <exception cref="InputException">The settings are malformed, or do not go together.</exception>
    internal ReadOptions Resolve(Domain? needed = null)
    {
        Settings<ReadRequest>.Check(this);
        FieldDomain domain = Domain ?? (FieldDomain?)needed ?? FieldDomain.Sphere;
        if (needed is not null && domain != (FieldDomain)needed)
        {
            throw new InputException(
                $"`domain` {domain}: this needs {needed}.".ToLowerInvariant() + " Leave out `domain`.");
        }

        if (domain != FieldDomain.Rotation && (Euler is not null || Radians))
            throw new InputException("`euler` and `radians` describe rotations. Give `domain` rotation, or leave them out.");
        return ReadOptions.Parse(Value, Columns, Where ?? [], []) with
        {
            Missing = Missing ?? [],
            Domain = (Domain)domain,
            Zyz = Euler == EulerConvention.Zyz,
            Radians = Radians,
        };
    }
}
