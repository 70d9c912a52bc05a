namespace Starfit.Numerics.Fourier;

/// <summary>
/// The layout of an oversampled grid in longitude and latitude. Rows run from pole to pole and half a window beyond each, and
/// every row repeats its first cells at its end, so that a window never has to wrap.
/// </summary>
/// <param name="Length">The cells in a full turn, along either axis.</param>
/// <param name="Width">The window's.</param>
internal sealed record PaddedGrid(int Length, int Width)
{
    /// <summary>The repeated cells: the widest window, started anywhere in a vector.</summary>
    public const int Overhang = 24;

    /// <summary>Rows come in bands, which are higher than any window and fill the lanes of an FFT.</summary>
    public const int BandRows = 16;

    /// <summary>An odd number of cache lines, which keeps the rows under a window in different cache sets.</summary>
    public int Stride => (((Length + Overhang + 7) / 8) | 1) * 8;

    public int EquatorRow => (Length / 4) + (Width / 2) + 1;

    public int Bands => (2 * EquatorRow / BandRows) + 1;

    public int Rows => Bands * BandRows;

    public long Cells => (long)Rows * Stride;
}
