using System.Text;
using Starfit.Formats.Rows;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Rotations;

namespace Starfit.Formats.Tests.Rows;

public class DomainTests
{
    private static readonly ReadOptions Rotations = new() { Domain = Domain.Rotation };

    [Theory]
    [InlineData("value,PHI2,phi,Phi1\n7,0,90,90", false, false)]
    [InlineData("90 90 0 7", false, false)]
    [InlineData("0 90 90 7", true, false)]
    [InlineData("alpha,beta,gamma,f\n0,90,90,7", false, false)]
    [InlineData("phi1 [rad],Phi [rad],phi2 [rad],f\n1.5707963267948966,1.5707963267948966,0,7", false, true)]
    [InlineData("qx,qy,qz,qw,f\n-0.5,-0.5,-0.5,-0.5,7", false, false)]
    public void Every_spelling_of_the_rotation_that_takes_x_to_y_and_y_to_z_reads_alike(string text, bool zyz, bool radians)
    {
        (double[] row, _) = First(text, Rotations with { Zyz = zyz, Radians = radians });

        var rotation = Rotation.FromBunge(row[0], row[1], row[2]);
        Assert.Equal(0, rotation.Apply(new Vec3(1, 2, 3)).DistanceSquared(new Vec3(3, 1, 2)), 1e-24);
        Assert.Equal(7, row[3]);
    }

    [Theory]
    [InlineData("10 200 30 1", "line 1: Phi 200 is outside 0 to 180")]
    [InlineData("qw,qx,qy,qz,f\n1,1,0,0,5", "line 2: the quaternion has length 1.414")]
    [InlineData("phi1 [rad],Phi [rad],phi2 [rad],f\n1,1,1,1", "Give `radians`")]
    [InlineData("lon1,lat1,lon2,lat2,f\n1,1,1,1,1", "or give `domain` bisphere")]
    public void What_is_no_rotation_is_refused(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => First(text, Rotations)).Message);

    [Fact]
    public void Angles_that_look_like_radians_bring_a_warning()
    {
        string text = string.Concat(Enumerable.Repeat("6.1 3.1 0.2 1\n", 30));

        Assert.Contains("`radians`", Assert.Single(First(text, Rotations).Warnings));
        Assert.Empty(First(text, Rotations with { Radians = true }).Warnings);
    }

    [Fact]
    public void A_point_of_the_bisphere_is_two_points_of_the_sphere()
    {
        var options = new ReadOptions { Domain = Domain.Bisphere };

        Assert.Equal([1, 2, 3, 4, 5], First("lat2,lon2,lat1,lon1,f\n4,3,2,1,5", options).Row);
        Assert.Contains("lat2 95", Assert.Throws<InputException>(() => First("1 2 3 95 5", options)).Message);
    }

    private static (double[] Row, List<string> Warnings) First(string text, ReadOptions options)
    {
        using var folder = new ScratchFolder();
        using var reader =
            RowReader.Open(folder.Write("t.txt", Encoding.UTF8.GetBytes(text)), options.Systems(), options, withValues: true);
        Assert.True(reader.Read());
        return ([.. reader.Coordinates.Select(column => column[0]), reader.Values[0]], reader.Table.Warnings);
    }
}
