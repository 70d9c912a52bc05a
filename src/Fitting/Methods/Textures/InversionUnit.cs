using System.Text.Json.Nodes;
using Starfit.Engine.Planning;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Texture;
using static System.FormattableString;

namespace Starfit.Fitting.Methods.Textures;

/// <summary>Inverts all points, and gives the parts of <see cref="TextureReport.Finish"/>.</summary>
internal sealed record InversionUnit(TextureSymmetry Symmetry, FigureBlocks Figures, InversionStep Step, string Report) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        PoleFigure[] figures = Figures.Load(context);
        using var inversion = new PoleFigureInversion(Symmetry, figures, Step);
        inversion.Run(context.Cancellation);
        OrientationDensity density = inversion.Density();
        FigureFit[] fits = Array.ConvertAll(figures, figure => FigureFit.Of(figure, density));

        JsonObject report = JsonNode.Parse(Report)!.AsObject();
        report["residual_rms"] = Math.Sqrt(fits.Sum(fit => fit.Squares) / figures.Sum(figure => figure.Values.Length));
        report["figures"] = new JsonArray([.. fits.Select(fit => fit.Describe())]);
        List<string> warnings = [.. fits.Select(fit => fit.Warning()).OfType<string>()];
        if (figures.Sum(figure => Symmetry.Poles(figure.Reflections).Length) < 3 || figures.Length < 2)
            warnings.Add("So few pole figures leave much of the density open. It is the smoothest that explains them.");
        return TextureReport.Finish(density, Step.Halfwidth, report, warnings);
    }
}

/// <summary>How well a density explains one figure.</summary>
/// <param name="Figure">The figure.</param>
/// <param name="Scale">Turns its intensities into pole densities.</param>
/// <param name="Misfit">The sum of the residuals' sizes, as a share of the sum of the pole densities.</param>
/// <param name="Squares">The sum of the residuals' squares.</param>
internal sealed record FigureFit(PoleFigure Figure, double Scale, double Misfit, double Squares)
{
    private const double PoorMisfit = 0.2;
    private const double PoorShare = 0.75;

    private string Name => Reflection.Name(Figure.Reflections);

    public static FigureFit Of(PoleFigure figure, OrientationDensity density)
    {
        double[] residuals = density.PoleDensity(figure.Reflections, figure.Directions());
        double total = residuals.Sum();
        double scale = total / figure.Values.Sum();
        Vectors.Add(residuals, figure.Values, -scale);
        double misfit = residuals.Sum(Math.Abs) / Math.Max(total, double.Epsilon);
        return new FigureFit(figure, scale, misfit, Vectors.Dot(residuals, residuals));
    }

    public JsonObject Describe() =>
        new() { ["hkl"] = Name, ["points"] = Figure.Values.Length, ["scale"] = Scale, ["misfit"] = Misfit };

    /// <summary>
    /// A figure is more likely mislabelled than noisy if its misfit is large, and not much less than a level figure's.
    /// </summary>
    public string? Warning()
    {
        double mean = Figure.Values.Average();
        double levelMisfit = Figure.Values.Average(value => Math.Abs(value - mean)) / mean;
        return Misfit > Math.Max(PoorMisfit, PoorShare * levelMisfit)
            ? Invariant($"The figure {Name} has a misfit of {Misfit:0.00}. Check its indices, the cell and the symmetries.")
            : null;
    }
}
