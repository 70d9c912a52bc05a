using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Texture;

namespace Starfit.Numerics.Tests.Texture;

public sealed class TextureSymmetryTests
{
    [Fact]
    public void Each_group_has_its_order_and_maps_its_lattice_onto_itself_in_both_frames()
    {
        Assert.Equal([1, 2, 4, 4, 8, 3, 6, 6, 12, 12, 24, 2, 6], LaueGroup.All.Select(group => group.Rotations(default).Length));
        foreach ((LaueGroup group, CrystalFrame frame) in LaueGroup.All.SelectMany(
            group => Enum.GetValues<CrystalFrame>().Select(frame => (group, frame))))
        {
            Vec3[] axes = group.AnyCell(7).Axes(frame);
            double volume = axes[0].Dot(axes[1].Cross(axes[2]));
            foreach (Vec3 turned in group.Rotations(frame).SelectMany(rotation => axes.Select(rotation.Apply)))
            {
                double[] steps =
                    [.. Enumerable.Range(0, 3).Select(i => turned.Dot(axes[(i + 1) % 3].Cross(axes[(i + 2) % 3])) / volume)];
                Assert.All(steps, step => Assert.Equal(Math.Round(step), step, 1e-9));
            }

            Assert.True(group.Fits(group.AnyCell(7)));
            Assert.Equal(group.Name == "-1", group.Fits(new UnitCell(8.2, 12.9, 14.2, 93.4, 115.9, 90.8)));
        }
    }

    [Fact]
    public void The_planes_of_quartz_have_their_known_directions_and_families()
    {
        var quartz = new TextureSymmetry("-3m", Cell: new UnitCell(4.916, 4.916, 5.4054, Gamma: 120));
        Vec3 rhomb = quartz.Poles([new(1, 0, 1)])[0].Pole;

        Assert.Equal(51.78, double.RadiansToDegrees(Math.Acos(rhomb.Z)), 0.01);
        Assert.Equal(30, LonLat.Of(rhomb).Longitude, 1e-9);
        Assert.Equal(
            0, LonLat.Of((quartz with { Frame = CrystalFrame.XAlongAStar }).Poles([new(1, 0, 1)])[0].Pole).Longitude, 1e-9);
        Assert.Equal([1, 3, 3, 6], new Reflection[] { new(0, 0, 1), new(1, 0, 0), new(1, 0, 1), new(1, 1, 1) }.Select(
            each => quartz.Poles([each]).Length));
        Assert.Equal([0.25, 0.25, 0.25, 0.25], quartz.Poles([new(1, 0, 1, 3), new(0, 0, 1, 1)]).Select(pole => pole.Weight));
    }

    [Fact]
    public void Only_planes_whose_direction_depends_on_the_cell_need_one()
    {
        Assert.Equal(3, new TextureSymmetry("6/mmm").Poles([new(1, 1, 0)]).Length);
        Assert.Contains(
            "`cell`", Assert.Throws<InputException>(() => new TextureSymmetry("6/mmm").Poles([new(1, 0, 1)])).Message);
    }

    [Fact]
    public void Miller_indices_are_read_in_threes_and_fours_with_weights()
    {
        Assert.Equal([new(1, 0, 1, 1.23), new Reflection(0, -1, 2)], Reflection.Parse("1,0,-1,1:1.23+(0 -1 2)"));
        Assert.All(
            ["111", "0,0,0", "1,0,1,1", "1,1,x", "1,1,1:0", "1,1,1+", "500,1,1"], text => Assert.Null(Reflection.Parse(text)));
    }

    [Fact]
    public void One_kernel_has_its_closed_form_and_that_of_its_pole_figure()
    {
        var symmetry = new TextureSymmetry("-1", Cell: new UnitCell(1, 1, 1));
        var centre = Rotation.FromBunge(20, 50, 110);
        var kernel = new ValleePoussinKernel(15);
        double kappa = Math.Log(0.5) / (2 * Math.Log(double.CosPi(7.5 / 180)));

        var density = OrientationDensity.Of(symmetry, 15, Wigner.At(OrientationDensity.BasisFor(15).Degree, centre));

        Transforms.Nodes orientations = TransformChecks.Rotations(2000, 1);
        Transforms.Nodes directions = Points.OnSphere(200, 1);
        IEnumerable<double> values =
            Rotation.FromNodes(orientations).Select(each => kernel.At(1 - Math.Pow(each.Dot(centre), 2)));
        Assert.InRange(Points.MaxDifference(density.At(orientations), values), 0, 1e-6 * kernel.Peak());
        IEnumerable<double> poles = LonLat.ToPoints(directions[0], directions[1])
            .Select(direction => direction.Dot(centre.Apply(new Vec3(1, 2, 3).Normalized())))
            .Select(cos => (1 + kappa) * (Math.Pow((1 + cos) / 2, kappa) + Math.Pow((1 - cos) / 2, kappa)) / 2);
        Assert.InRange(Points.MaxDifference(density.PoleDensity([new(1, 2, 3)], directions), poles), 0, 1e-5);
        Peak peak = Assert.Single(Peaks.Find(density, 15));
        Assert.InRange(Rotation.FromBunge(peak.Phi1, peak.Tilt, peak.Phi2).AngleTo(centre), 0, 0.004);
    }
}
