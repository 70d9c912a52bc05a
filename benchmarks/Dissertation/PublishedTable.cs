namespace Starfit.Benchmarks.Dissertation;

/// <summary>What is asked of our figure, given the published one.</summary>
internal enum Agreement
{
    /// <summary>Within <see cref="Entry.Share"/> of it.</summary>
    Close,

    /// <summary>Known not to be <see cref="Close"/>, and held within <see cref="Entry.WideShare"/>.</summary>
    Apart,

    /// <summary>The space holds the field, so both are rounding errors; ours is under <see cref="Entry.Rounding"/>.</summary>
    Exact,

    /// <summary>No larger. The published figure rests on sites that were not published.</summary>
    AtMost,

    /// <summary>Nothing; docs/dissertation.md says why.</summary>
    None,
}

/// <summary>A published error, and how to compute ours.</summary>
internal sealed record Entry(double Published, Agreement Agreement, Func<double> Compute)
{
    public const double Share = 0.03;
    public const double WideShare = 0.08;
    public const double Rounding = 1e-11;

    public bool Accepts(double ours) => Agreement switch
    {
        Agreement.Close => Math.Abs(ours / Published - 1) <= Share,
        Agreement.Apart => Math.Abs(ours / Published - 1) <= WideShare,
        Agreement.Exact => ours <= Rounding,
        Agreement.AtMost => ours <= Published,
        _ => true,
    };
}

/// <summary>A table of the dissertation. <paramref name="Header"/> begins with the heading of the rows' names.</summary>
internal sealed record PublishedTable(
    string Number, string Caption, string[] Header, params (string Name, Entry[] Entries)[] Rows);
