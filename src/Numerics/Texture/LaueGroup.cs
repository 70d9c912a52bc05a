using Starfit.Numerics.Geometry;
using Starfit.Numerics.Rotations;

namespace Starfit.Numerics.Texture;

/// <summary>
/// A Laue group, by its rotations; the inversion that it also holds changes nothing that diffraction sees. The main axis is c.
/// </summary>
/// <param name="Name">The Hermann-Mauguin symbol.</param>
/// <param name="Fold">The order of the axis along c.</param>
/// <param name="Dyad">The lattice direction of a twofold axis across it, if there is one.</param>
/// <param name="Cubic">Whether [111] is a threefold axis.</param>
/// <param name="Aliases">Other names, among them that of the group of its rotations.</param>
internal sealed record LaueGroup(string Name, int Fold, Vec3? Dyad, bool Cubic, params string[] Aliases)
{
    private static readonly Vec3 AlongA = new(1, 0, 0);

    /// <summary>The eleven groups in their usual order, and then two other settings.</summary>
    public static IReadOnlyList<LaueGroup> All { get; } =
    [
        new("-1", 1, null, false, "1", "triclinic"),
        new("2/m", 1, new Vec3(0, 1, 0), false, "2", "12/m1", "121", "monoclinic"),
        new("mmm", 2, AlongA, false, "222", "orthorhombic"),
        new("4/m", 4, null, false, "4"),
        new("4/mmm", 4, AlongA, false, "422", "tetragonal"),
        new("-3", 3, null, false, "3"),
        new("-3m", 3, AlongA, false, "32", "-3m1", "321", "trigonal"),
        new("6/m", 6, null, false, "6"),
        new("6/mmm", 6, AlongA, false, "622", "hexagonal"),
        new("m-3", 2, AlongA, true, "23", "m3"),
        new("m-3m", 4, AlongA, true, "432", "m3m", "cubic"),
        new("112/m", 2, null, false, "112"),
        new("-31m", 3, new Vec3(1, -1, 0), false, "312"),
    ];

    /// <summary>A cell that the group fits, and has no more in common with than it must.</summary>
    public UnitCell AnyCell(double stretch) =>
        Cubic ? new(1, 1, 1)
        : Fold > 2 ? new(1, 1, stretch, Gamma: Fold == 4 ? 90 : 120)
        : new(1, stretch, stretch * stretch, Name == "-1" ? 90 + stretch : 90, Fold == 1 ? 90 + stretch : 90,
            Dyad is null ? 90 + stretch : 90);

    public static LaueGroup? Find(string name) => All.FirstOrDefault(group => group.Aliases.Append(group.Name)
        .Contains(name.Replace('−', '-').Replace(" ", "", StringComparison.Ordinal), StringComparer.OrdinalIgnoreCase));

    /// <summary>The rotations in Cartesian coordinates, the identity first.</summary>
    public Rotation[] Rotations(CrystalFrame frame)
    {
        // The axes come from an ideal cell, so that the group closes exactly whatever the rounding of a measured one.
        Vec3[] axes = new UnitCell(1, 1, 1, Gamma: Fold % 3 == 0 ? 120 : 90).Axes(frame);
        List<Rotation> generators = [Rotation.About(axes[2], 360.0 / Fold)];
        List<Rotation> group = [Rotation.Identity];
        if (Dyad is { } dyad)
            generators.Add(Rotation.About((dyad.X * axes[0]) + (dyad.Y * axes[1]), 180));
        if (Cubic)
            generators.Add(Rotation.About(new Vec3(1, 1, 1), 120));
        for (int known = 0; known < group.Count; known++)
        {
            foreach (Rotation product in generators.Select(generator => generator * group[known]))
            {
                if (!group.Exists(member => Math.Abs(member.Dot(product)) > 0.999))
                    group.Add(product);
            }
        }

        return [.. group];
    }

    /// <summary>Whether a cell has the edges and angles that the group asks for, to the rounding of a measured one.</summary>
    public bool Fits(UnitCell cell)
    {
        UnitCell model = AnyCell(2);
        static bool Near(double a, double b) => Math.Abs(a / b - 1) < 2e-3;
        static bool Angle(double given, double ideal) => ideal is not (90 or 120) || Near(given, ideal);
        return Angle(cell.Alpha, model.Alpha) && Angle(cell.Beta, model.Beta) && Angle(cell.Gamma, model.Gamma)
            && (model.A != model.B || Near(cell.A, cell.B)) && (model.A != model.C || Near(cell.A, cell.C));
    }
}
