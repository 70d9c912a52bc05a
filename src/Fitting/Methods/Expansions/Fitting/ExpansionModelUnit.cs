using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Formats.Models;
using Starfit.Numerics.LinearAlgebra;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>Writes the model file of a field.</summary>
internal sealed record ExpansionModelUnit(Expansion Field, string Description) : WorkUnit
{
    public static readonly Part<ModelFile> Model = new(0);

    /// <summary>The standard deviation of the series. Zero where kernels at centres add to that.</summary>
    public static readonly Part<double> Spread = new(1);

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        double[] coefficients = Field.Series is { } series ? context.ReadArray(series.Coefficients) : [];
        Rows? centres = Field.Centres is null ? null : Join(context, Field.Centres.Sources);
        var layout = new ExpansionLayout(Field.Series?.Basis, Field.Centres?.Pairs, Field.Constant);
        byte[] file = new ExpansionModel(layout, coefficients, centres).Write(JsonNode.Parse(Description)!.AsObject());
        double spread = centres is null ? Math.Sqrt(Vectors.Dot(coefficients.AsSpan(1), coefficients.AsSpan(1))) : 0;
        return new UnitOutput { { Model, new Block<ModelFile>(file) }, { Spread, Block.OfValue(spread) } };
    }

    /// <summary>All sources, with their strengths as values.</summary>
    private static Rows Join(IUnitContext context, IReadOnlyList<Sources> sources)
    {
        double[] strengths = [.. sources.SelectMany(each => each.Strengths(context, each.Batch.Keep(context)))];
        var all = new BlockBatch([.. sources.SelectMany(each => each.Batch.Blocks)]);
        return new Rows(all.Keep(context).Nodes, strengths);
    }
}
