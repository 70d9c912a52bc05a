using Starfit.Benchmarks.Data;
using Starfit.Numerics.Bisphere;
using Starfit.Numerics.LinearAlgebra;

namespace Starfit.Benchmarks.Kernels;

internal sealed unsafe class ProductKernel : HotKernel
{
    private const int Size = 960;

    public override string Title => $"Matrix product, size {Size}";

    protected override double Rate<T>()
    {
        using var product = new MatrixProduct<T>();
        fixed (double* given = Sites.Numbers(Size * Size, 1), result = new double[Size * Size])
        {
            MatrixView a = new(given, Size);
            MatrixView c = new(result, Size);
            return Rate(2.0 * Size * Size * Size, () => product.Multiply(c, a, a, Size, Size, Size));
        }
    }
}

/// <summary>One front of a sparse Cholesky factorisation: its panel, and then its update.</summary>
internal sealed unsafe class FrontKernel : HotKernel
{
    private const int Pivots = 240;
    private const int Border = 480;

    public override string Title => $"Cholesky front, {Pivots} pivots and {Border} border rows";

    protected override double Rate<T>()
    {
        var shape = new FrontShape(Pivots, Border, T.Count);
        double[] matrix = Sites.Numbers(shape.PanelLength, 1);
        for (int i = 0; i < Pivots; i++)
            matrix[(i / T.Count * shape.Stride) + (i * T.Count) + (i % T.Count)] = Pivots;
        using AlignedBuffer panel = new(shape.PanelLength);
        using AlignedBuffer update = new(shape.UpdateLength);
        using AlignedBuffer floors = new(Pivots);
        new Span<double>(floors.Start, Pivots).Clear();
        return Rate(Pivots * ((Pivots * Pivots / 3.0) + (Pivots * Border) + (Border * Border)), () =>
        {
            matrix.CopyTo(new Span<double>(panel.Start, matrix.Length));
            if (DenseFront<T>.Factor(shape, panel.Start, floors.Start) >= 0)
                throw new InvalidOperationException("The front is not positive definite.");
            DenseFront<T>.FormUpdate(shape, panel.Start, update.Start, overwrite: true);
        });
    }
}

/// <summary>Only its matrix product counts as work, and not the harmonics that it tabulates.</summary>
internal sealed class BisphereKernel : HotKernel
{
    private const int Count = 10_080;

    public override string Title => "Direct transform on the bisphere, degree (16, 16)";

    protected override double Rate<T>()
    {
        var basis = new BisphereBasis(16, 16);
        using var transform = new DirectBisphereTransform<T>(basis, Sites.Of(basis, Count, 1), threads: 1);
        double[] coefficients = Sites.Numbers((int)basis.Count, 2);
        return Rate(4.0 * basis.Count * Count, () => transform.Adjoint(transform.Forward(coefficients)));
    }
}
