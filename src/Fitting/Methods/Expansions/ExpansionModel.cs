using System.Text;
using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Formats.Models;
using Starfit.Numerics.Common;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions;

/// <summary>
/// An <see cref="Expansion"/> outside any job, and its place in a <see cref="ModelFile"/>. docs/model-file.md lists the sections.
/// </summary>
/// <param name="Layout">What it consists of.</param>
/// <param name="Coefficients">Those of the basis, if there is one.</param>
/// <param name="Centres">The kernel's centres with their strengths as values, if there is a kernel.</param>
internal sealed record ExpansionModel(ExpansionLayout Layout, double[] Coefficients, Rows? Centres = null)
{
    private const string Kind = "expansion";

    public static bool Holds(ModelFile file) => file.Header["kind"]?.ToString() == Kind;

    /// <exception cref="InputException">The sections do not make an expansion that this version knows.</exception>
    public static ExpansionModel Read(ModelFile file)
    {
        if (file.Sections.Count < 2)
            throw ModelFile.Damaged(file.Name, "a section is missing");
        var layout = JobCodec.Default.Read<ExpansionLayout>(Encoding.UTF8.GetString(file.Sections[0].Span), $"model {file.Name}");
        double[][] vectors = [.. Enumerable.Range(1, file.Sections.Count - 1).Select(file.Section<double>)];
        bool centresFit = layout.Pairs is null
            ? vectors.Length == 1
            : vectors.Length >= 4 && vectors.Skip(1).All(column => column.Length == vectors[1].Length && column.Length > 0);
        return centresFit && vectors[0].Length == (layout.Basis?.Count ?? 0)
            ? new ExpansionModel(
                layout, vectors[0], layout.Pairs is null ? null : new Rows(new Nodes(vectors[2..]), vectors[1], null))
            : throw ModelFile.Damaged(file.Name, "its sections do not make an expansion");
    }

    /// <param name="description">What the header says of it, for people.</param>
    public byte[] Write(JsonObject description)
    {
        var header = (JsonObject)description.DeepClone();
        header.Insert(0, "kind", Kind);
        double[][] vectors = Centres is null ? [Coefficients] : [Coefficients, Centres.Values!, .. Centres.Nodes.Columns];
        return ModelFile.Write(header, [Encoding.UTF8.GetBytes(JobCodec.Default.WritePart(Layout)), .. vectors]);
    }

    /// <summary>Hands the model's arrays to a job, as <see cref="IJobSession.AddInput"/> does.</summary>
    public Expansion AddTo(Func<byte[], BlockId> store)
    {
        Series? series = Layout.Basis is { } basis ? new Series(basis, store.Add(Block.Of(Coefficients))) : null;
        if (Layout.Pairs is not { } pairs)
            return new Expansion(series, null, Layout.Constant);

        BlockBatch[] batches =
            BlockBatch.Split(Centres!.AddTo(store), Centres.Count, RowBatch.RowsFor(Layout.Basis, pairs));
        double[][] sample = pairs.Kernel.Embed(Centres.Nodes.Pick(Rows.Spaced(Centres.Count, SumSize.SampleRows)));
        var centres =
            new Centres(pairs, [.. batches.Select(batch => new Sources(batch))], Centres.Count, SumSize.Measure(sample, sample));
        return new Expansion(series, centres, Layout.Constant);
    }

    /// <summary>The mean over the domain.</summary>
    public double Mean() => Layout.Constant + Coefficients.FirstOrDefault()
        + (Layout.Pairs is { } pairs ? pairs.Kernel.Mean() * Centres!.Values!.Sum() : 0);
}

internal sealed record ExpansionLayout(HarmonicBasis? Basis, PairPart? Pairs = null, double Constant = 0);
