namespace Starfit.Numerics.Splines.Uncertainty;

/// <summary>A spline, and what must be remembered of its fit to give its uncertainty and its coverage.</summary>
internal sealed record FittedSpline
{
    public required Spline Spline { get; init; }

    public required SplineSpace Space { get; init; }

    /// <summary>Zero for interpolation and for plain least squares.</summary>
    public required Penalty Penalty { get; init; }

    /// <summary>Where each sub-domain starts, and where the last ends.</summary>
    public required int[] FirstVertex { get; init; }

    public required SiteBin[] Footprint { get; init; }

    public required long Rows { get; init; }

    public required double MeanWeight { get; init; }

    /// <summary>Σ w (s − f)².</summary>
    public required double WeightedSquares { get; init; }

    public int Subdomains => FirstVertex.Length - 1;

    public long Bytes => Spline.Bytes + (12L * Footprint.Length);
}
