using Starfit.Numerics.Fourier;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Tests.Fourier;

public sealed unsafe class GridderTests
{
    [Theory]
    [InlineData(4)]
    [InlineData(9)]
    [InlineData(11)]
    [InlineData(12)]
    [InlineData(16)]
    public void A_corrected_wave_on_the_grid_is_interpolated_to_the_wave_at_the_nodes(int width)
    {
        Check<Lanes128>(width);
        Check<Lanes256>(width);
        Check<Lanes512>(width);
    }

    private static void Check<T>(int width)
        where T : unmanaged, ILanes<T>
    {
        static double Wave(double lon, double lat) => double.CosPi(((16 * lon) - (11 * lat) + 40) / 180);
        var grid = new PaddedGrid(64, width);
        var window = new Window(width, 2);
        Nodes nodes = Points.OnSphere(500, 1);
        double[] corrections = window.Corrections(17, grid.Length);
        double[] values = new double[nodes.Count];
        double[] cells = [.. Enumerable.Range(0, (int)grid.Cells).Select(cell => corrections[16] * corrections[11]
            * Wave(360.0 * (cell % grid.Stride % 64) / 64, 360.0 * ((cell / grid.Stride) - grid.EquatorRow) / 64))];

        using var tiles = new TiledNodes<T>(grid, window, nodes[0], nodes[1], 1);
        using var gridder = new Gridder<T>(grid, window);
        fixed (double* source = cells, target = values)
        {
            for (int band = 0; band < grid.Bands; band++)
                gridder.Interpolate(tiles.InBand(band), source, target);
        }

        Assert.InRange(Points.MaxDifference(values, nodes[0].Zip(nodes[1], Wave)), 0, (2 * Window.Error(width, 2)) + 2e-14);
    }
}
