using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Fourier;

/// <summary>An angle on which a trigonometric polynomial depends. A polar one is needed only from 0 to 180 degrees.</summary>
internal readonly record struct TorusAxis(int Degree, bool Polar)
{
    /// <summary>Term Degree + k is cos(k·angle), and term Degree − k is sin(k·angle).</summary>
    public int Terms => (2 * Degree) + 1;
}

/// <summary>
/// The oversampled grid of a nonequispaced Fourier transform in three or four angles. Each axis runs on past its ends, so that
/// no window wraps round. The axes are short, so the step from terms to cells is a matrix product along each: that runs near the
/// processor's peak, takes any length, and includes the window's correction and the overhang at no cost.
/// </summary>
internal sealed record TorusGrid(TorusAxis[] Axes, int Width, double Oversampling)
{
    private const double MostOversampling = 3;

    /// <summary>The cells in all.</summary>
    public double Cells => Enumerable.Range(0, Axes.Length).Aggregate(1.0, (cells, axis) => cells * Extent(axis));

    /// <summary>The cheapest grid that meets a tolerance at this many nodes, or else the most accurate.</summary>
    public static TorusGrid For(TorusAxis[] axes, long nodes, double tolerance)
    {
        // The corrections of all axes multiply, and so would rounding on a grid that is hardly oversampled.
        double least = tolerance >= 1e-6 ? 1.3 : tolerance >= 1e-10 ? 1.6 : 2;
        return Enumerable.Range(2, Window.MaxWidth - 1)
            .Select(width => new TorusGrid(axes, width, Math.Max(least, Window.OversamplingFor(width, tolerance))))
            .Where(grid => grid.Oversampling <= MostOversampling)
            .MinBy(grid => grid.CostAt(nodes).Seconds) ?? new TorusGrid(axes, Window.MaxWidth, MostOversampling);
    }

    /// <summary>The cells in a whole turn.</summary>
    public int Turn(int axis) => Math.Max(Width, (int)Math.Ceiling(2 * Oversampling * (Axes[axis].Degree + 1)));

    /// <summary>The cells that are kept. The first lies Width / 2 before the angle 0. The last axis has whole vectors.</summary>
    public int Extent(int axis)
    {
        int cells = (Turn(axis) / (Axes[axis].Polar ? 2 : 1)) + Width + 2;
        return axis < Axes.Length - 1 ? cells : (cells + SimdDispatch.MaxLanes - 1) & -SimdDispatch.MaxLanes;
    }

    /// <summary>The constants are empirical, in nanoseconds.</summary>
    public Cost CostAt(long nodes)
    {
        double size = Axes.Aggregate(1.0, (terms, axis) => terms * axis.Terms);
        double products = 0;
        double before = 0;
        foreach (int axis in Order())
        {
            before = size;
            size = size / Axes[axis].Terms * Extent(axis);
            products += size * Axes[axis].Terms;
        }

        double vectors = Math.Pow(Width, Axes.Length - 1) * Math.Ceiling(Width / 4.0);
        return new Cost(
            1e-9 * ((0.065 * products) + (2 * size) + (nodes * (60 + (vectors * (Axes.Length > 3 ? 0.85 : 0.45)))) + 3e5),
            (8 * (size + before)) + (64.0 * nodes));
    }

    /// <summary>For each axis, the matrix from its terms to its cells.</summary>
    public AxisMap[] Maps(Window window) => [.. Axes.Select((axis, index) =>
    {
        int turn = Turn(index);
        int extent = Extent(index);
        double[] corrections = window.Corrections(axis.Degree + 1, turn);
        double[] entries = new double[extent * axis.Terms];
        (double Sin, double Cos)[] roots = [.. Enumerable.Range(0, turn).Select(k => double.SinCosPi(2.0 * k / turn))];
        for (int cell = 0; cell < extent; cell++)
        {
            for (int k = 0, middle = (cell * axis.Terms) + axis.Degree; k <= axis.Degree; k++)
            {
                (double sin, double cos) = roots[(long)k * (cell + turn - (Width / 2)) % turn];
                entries[middle - k] = corrections[k] * sin;
                entries[middle + k] = corrections[k] * cos;
            }
        }

        return new AxisMap(extent, axis.Terms, entries);
    })];

    /// <summary>Goes from the array of terms to that of cells, or back by the adjoint. It frees the given buffer.</summary>
    public unsafe AlignedBuffer Convert<T>(AlignedBuffer given, AxisMap[] maps, bool back, int threads)
        where T : unmanaged, ILanes<T>
    {
        int[] shape = Array.ConvertAll(maps, map => back ? map.Rows : map.Columns);
        static long Size(int[] lengths) => lengths.Aggregate(1L, (size, length) => size * length);
        foreach (int axis in back ? Order().Reverse() : Order())
        {
            using AlignedBuffer source = given;
            shape[axis] = back ? maps[axis].Columns : maps[axis].Rows;
            given = new AlignedBuffer(Size(shape));
            maps[axis].Apply<T>(source.Start, given.Start, Size(shape[..axis]), Size(shape[(axis + 1)..]), back, threads);
        }

        return given;
    }

    /// <summary>Polar axes grow least, so they go first.</summary>
    private IEnumerable<int> Order() => Enumerable.Range(0, Axes.Length).OrderBy(axis => !Axes[axis].Polar);
}
