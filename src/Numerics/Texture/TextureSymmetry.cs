using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Rotations;

namespace Starfit.Numerics.Texture;

/// <summary>
/// The symmetry of a texture: its density is the same at s·R·c for each rotation s of the specimen's group and c of the
/// crystal's.
/// </summary>
/// <param name="Crystal">The name of the crystal's <see cref="LaueGroup"/>.</param>
/// <param name="Specimen">That of the specimen's, with its main axis along Z and its first twofold axis along X.</param>
/// <param name="Cell">Null where it was not given.</param>
/// <param name="Frame">How the crystal's Cartesian axes lie in its cell.</param>
internal sealed record TextureSymmetry(
    string Crystal, string Specimen = "-1", UnitCell? Cell = null, CrystalFrame Frame = default)
{
    public LaueGroup CrystalGroup() => Group(Crystal);

    public LaueGroup SpecimenGroup() => Group(Specimen);

    public Rotation[] CrystalRotations() => CrystalGroup().Rotations(Frame);

    public Rotation[] SpecimenRotations() => SpecimenGroup().Rotations(CrystalFrame.XAlongA);

    public IEnumerable<Rotation> Equivalents(Rotation rotation)
    {
        Rotation[] crystal = CrystalRotations();
        return SpecimenRotations().SelectMany(s => crystal.Select(c => s * rotation * c));
    }

    /// <summary>The poles of a figure, one of each opposite pair, with weights that add up to 1.</summary>
    /// <exception cref="InputException">The direction of a pole depends on the cell, and there is none.</exception>
    public (Vec3 Pole, double Weight)[] Poles(IReadOnlyList<Reflection> figure)
    {
        List<(Vec3, double)> poles = [];
        foreach (Reflection reflection in figure)
        {
            List<Vec3> family = [];
            Vec3 normal = Normal(reflection);
            foreach (Vec3 pole in CrystalRotations().Select(rotation => rotation.Apply(normal)))
            {
                if (!family.Exists(other => other.Cross(pole).Length() < 1e-9))
                    family.Add(pole);
            }

            poles.AddRange(family.Select(pole => (pole, reflection.Share / figure.Sum(each => each.Share) / family.Count)));
        }

        return [.. poles];
    }

    private static LaueGroup Group(string name) =>
        LaueGroup.Find(name) ?? throw new InputException($"There is no Laue group {name}.");

    private Vec3 Normal(Reflection reflection)
    {
        Vec3 In(UnitCell cell) => cell.Normal(reflection.H, reflection.K, reflection.L, Frame);
        Vec3 normal = In(Cell ?? CrystalGroup().AnyCell(2));
        return Cell is not null || normal.DistanceSquared(In(CrystalGroup().AnyCell(3))) < 1e-20
            ? normal
            : throw new InputException(
                $"In {Crystal} the direction of {Reflection.Name([reflection])} depends on the unit cell. "
                + "Give odf `cell` a,b,c,alpha,beta,gamma.");
    }
}
