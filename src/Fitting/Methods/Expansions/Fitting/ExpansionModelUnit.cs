using System.Text.Json.Nodes;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.LinearAlgebra;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>
/// The model file of a field, and then the standard deviation of its series, unless kernels at centres add to that.
/// </summary>
internal sealed record ExpansionModelUnit(Expansion Field, string Description) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        double[] coefficients = Field.Series is { } series ? context.ReadVector(series.Coefficients) : [];
        Rows? centres = null;
        if (Field.Centres?.Sources is { } sources)
        {
            double[] strengths = [.. sources.SelectMany(each => each.Strengths(context, each.Batch.Keep(context)))];
            centres =
                new Rows(new BlockBatch([.. sources.SelectMany(each => each.Batch.Blocks)]).Keep(context).Nodes, strengths, null);
        }

        var model = new ExpansionModel(
            new ExpansionLayout(Field.Series?.Basis, Field.Centres?.Pairs, Field.Constant), coefficients, centres);
        double spread = centres is null ? Math.Sqrt(Vectors.Dot(coefficients.AsSpan(1), coefficients.AsSpan(1))) : 0;
        return [model.Write(JsonNode.Parse(Description)!.AsObject()), new[] { spread }.ToBlock()];
    }
}
