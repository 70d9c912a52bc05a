using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Texture;

/// <summary>
/// The linear map from the volumes of kernels at fixed orientations to one pole figure, and its adjoint. A kernel at G shows at
/// each pole h as a zonal kernel about G·h, so this is a fast kernel sum on the sphere.
/// </summary>
internal sealed class PoleOperator : IDisposable
{
    private const double Tolerance = 1e-5;

    private readonly NodeTransform _atPoles;
    private readonly NodeTransform _atDirections;
    private readonly double[] _spectrum;
    private readonly double[] _shares;
    private readonly int _centres;
    private readonly int _directions;
    private readonly int _images;

    public PoleOperator(TextureSymmetry symmetry, ValleePoussinKernel kernel, Rotation[] centres, PoleFigure figure)
    {
        var basis = new SphereBasis(kernel.DegreeAt(Tolerance));
        (Vec3 Pole, double Weight)[] poles = symmetry.Poles(figure.Reflections);
        Rotation[] specimen = symmetry.SpecimenRotations();
        Nodes given = figure.Directions();
        Vec3[] directions = LonLat.ToPoints(given[0], given[1]);
        _centres = centres.Length;
        _directions = directions.Length;
        _images = specimen.Length;
        _shares = Array.ConvertAll(poles, pole => pole.Weight);
        _atPoles = basis.At(ToNodes([.. poles.SelectMany(pole => centres.Select(centre => centre.Apply(pole.Pole)))]), Tolerance);
        _atDirections = basis.At(ToNodes([.. specimen.SelectMany(rotation => directions.Select(rotation.Apply))]), Tolerance);
        double[] factors = kernel.Factors(basis.Degree);
        _spectrum = SphericalHarmonics.PerDegree(basis.Degree, l => l % 2 == 0 ? factors[l] / _images : 0);
    }

    public double[] Forward(double[] volumes)
    {
        double[] strengths = new double[_atPoles.NodeCount];
        double[] values = new double[_directions];
        for (int pole = 0; pole < _shares.Length; pole++)
            Vectors.Add(strengths.AsSpan(pole * _centres, _centres), volumes, _shares[pole]);
        double[] all = _atDirections.Forward(Vectors.Times(_atPoles.Adjoint(strengths), _spectrum));
        for (int image = 0; image < _images; image++)
            Vectors.Add(values, all.AsSpan(image * _directions));
        return values;
    }

    /// <summary>Adds the adjoint of <see cref="Forward"/> to <paramref name="sums"/>.</summary>
    public void AddAdjoint(double[] values, double[] sums)
    {
        double[] repeated = new double[_atDirections.NodeCount];
        for (int image = 0; image < _images; image++)
            values.CopyTo(repeated, image * _directions);
        double[] all = _atPoles.Forward(Vectors.Times(_atDirections.Adjoint(repeated), _spectrum));
        for (int pole = 0; pole < _shares.Length; pole++)
            Vectors.Add(sums, all.AsSpan(pole * _centres), _shares[pole]);
    }

    public void Dispose()
    {
        _atPoles.Dispose();
        _atDirections.Dispose();
    }

    /// <summary>
    /// A pole figure is even, so each point may stand for its opposite. Keeping to one half keeps the grid in the cache.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Nodes ToNodes(Vec3[] points)
    {
        double[] longitudes = new double[points.Length];
        double[] latitudes = new double[points.Length];
        for (int i = 0; i < points.Length; i++)
            (longitudes[i], latitudes[i]) = LonLat.Of(points[i].Z < 0 ? -1 * points[i] : points[i]);
        return new Nodes(longitudes, latitudes);
    }
}
