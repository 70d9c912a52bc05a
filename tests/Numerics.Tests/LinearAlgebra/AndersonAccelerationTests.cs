using Starfit.Numerics.LinearAlgebra;

namespace Starfit.Numerics.Tests.LinearAlgebra;

public class AndersonAccelerationTests
{
    [Fact]
    public void Finds_the_fixed_point_of_an_affine_map_that_plain_iteration_would_leave()
    {
        double[] gains = [1.5, -2, 0.99, 0.3, -0.7];
        double[] x = new double[5];
        List<(double[], double[])> history = [];
        for (int round = 0; round < 8; round++)
        {
            double[] image = [.. x.Select((value, i) => (gains[i] * value) + 1)];
            history.Add((image, [.. image.Zip(x, (after, before) => after - before)]));
            x = AndersonAcceleration.Next(history);
        }

        Assert.InRange(Points.MaxDifference(gains.Select(gain => 1 / (1 - gain)), x), 0, 1e-8);
    }
}
