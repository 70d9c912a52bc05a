namespace Starfit.Numerics.LinearAlgebra;

/// <summary>
/// How one front lies in memory. Rows come in strips of one vector's width, and a strip holds its columns one after another, so
/// the kernels stream through both operands with no packing step.
/// The panel has the pivot rows and then the border rows, each padded to whole strips, by the pivot columns padded to a multiple
/// of four. The update is the lower triangle of the border by itself: each strip ends with its diagonal block.
/// </summary>
internal readonly record struct FrontShape(int Pivots, int Border, int Lanes)
{
    public int Columns => (Pivots + 3) & ~3;

    public int PivotStrips => (Pivots + Lanes - 1) / Lanes;

    public int BorderStrips => (Border + Lanes - 1) / Lanes;

    /// <summary>The length of one strip of the panel.</summary>
    public nint Stride => (nint)Columns * Lanes;

    public int PanelLength => checked((int)((PivotStrips + BorderStrips) * Stride));

    public nint UpdateLength => UpdateStrip(BorderStrips);

    /// <summary>Where a strip of the update starts.</summary>
    public nint UpdateStrip(int strip) => (nint)strip * (strip + 1) / 2 * Lanes * Lanes;
}
