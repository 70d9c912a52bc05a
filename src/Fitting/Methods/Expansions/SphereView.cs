using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Formats.Coefficients;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;
using static System.FormattableString;

namespace Starfit.Fitting.Methods.Expansions;

/// <summary>How to look at an expansion on the sphere. Targets may have radii of their own.</summary>
/// <param name="Slopes">Also give the slopes to the east and to the north.</param>
/// <param name="Radius">The radius of targets that have none of their own.</param>
/// <param name="Body">Makes the field a gravitational potential, and radii metres.</param>
/// <param name="OnEllipsoid">Latitudes are geodetic, and the targets lie on the WGS 84 ellipsoid.</param>
internal sealed record SphereView(bool Slopes = false, double? Radius = null, Body? Body = null, bool OnEllipsoid = false)
{
    /// <summary>A larger multiple is a length in kilometres or metres, given by mistake.</summary>
    private const double MostRadius = 1000;

    /// <summary>A radius as a multiple of the reference radius.</summary>
    /// <exception cref="InputException">The field cannot be continued there.</exception>
    public double Relative(double radius) => Body switch
    {
        null when radius is < 0 or > MostRadius => throw new InputException(Invariant(
            $"The radius {radius} is not from 0 to {MostRadius}. Give it as a multiple of the radius of the model's sphere.")),
        null => radius,
        _ when radius < Body.Radius / 2 => throw new InputException(Invariant(
            $"The radius {radius} is deep inside the body, where its series fails. Give metres: its own is {Body.Radius}.")),
        _ => radius / Body.Radius,
    };
}

/// <summary>The values at one batch, and then the slopes if they are asked for.</summary>
internal sealed record SphereViewUnit(Expansion Field, RowBatch Targets, SphereView View) : WorkUnit
{
    public static readonly Part<double[]> Values = new(0);
    public static readonly Part<double[]> East = new(1);
    public static readonly Part<double[]> North = new(2);

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        Rows rows = Targets.Load(context);
        Nodes nodes = rows.Nodes;
        double[]? radii = rows[ColumnNames.Radius] ?? rows.Values; // A block of version 1 has them in the place of values.
        if (View.OnEllipsoid)
        {
            (double Latitude, double Radius)[] places = Array.ConvertAll(nodes[1], Wgs84.Geocentric);
            nodes = new Nodes(nodes[0], [.. places.Select(place => place.Latitude)]);
            radii = [.. places.Select(place => place.Radius)];
        }
        else if (View.Radius is { } radius)
        {
            radii = [.. Enumerable.Repeat(radius, nodes.Count)];
        }

        double[][] fields = radii is null ? OnSphere(context, nodes) : OffSphere(context, nodes, radii);
        double scale = View.Body is var (gm, reference) ? gm / reference : 1;
        var output = new UnitOutput();
        foreach ((Part<double[]> part, double[] field) in new[] { Values, East, North }.Zip(fields))
            output.Add(part, Block.Of(scale == 1 ? field : Array.ConvertAll(field, value => scale * value)));
        return output;
    }

    private double[][] OffSphere(IUnitContext context, Nodes nodes, double[] radii)
    {
        double[] coefficients = context.ReadArray(Field.Series!.Coefficients);
        double[][] fields =
            Continuation.Fields(coefficients, nodes, Array.ConvertAll(radii, View.Relative), View.Body is not null, View.Slopes);
        int lost = Array.FindIndex(fields[0], value => !double.IsFinite(value));
        return lost < 0
            ? fields
            : throw new InputException(Invariant($"The series overflows at the radius {radii[lost]}. Stay nearer the surface."));
    }

    private double[][] OnSphere(IUnitContext context, Nodes nodes)
    {
        if (!View.Slopes)
            return [Field.At(context, nodes)];
        if (Field.Centres is { } centres)
            return [Field.At(context, nodes), .. Differences(context, nodes, centres.Pairs.Kernel)];
        (HarmonicBasis basis, BlockRef<double[]> coefficients, double tolerance) = Field.Series!;
        using NodeTransform transform = basis.At(nodes, tolerance);
        return SphereSeries.Fields(transform, nodes, context.ReadArray(coefficients), slopes: true);
    }

    /// <summary>Slopes by central differences, over a thousandth of the distance at which the kernel halves.</summary>
    private double[][] Differences(IUnitContext context, Nodes nodes, RadialKernel kernel)
    {
        double step = 1e-3 * kernel.HalfWidth();
        double[] Shifted(bool north, double angle)
        {
            double[] longitudes = new double[nodes.Count];
            double[] latitudes = new double[nodes.Count];
            for (int i = 0; i < nodes.Count; i++)
            {
                (Vec3 East, Vec3 North) compass = LonLat.Compass(nodes[0][i], nodes[1][i]);
                Vec3 shifted = LonLat.ToPoint(nodes[0][i], nodes[1][i]) + (angle * (north ? compass.North : compass.East));
                (longitudes[i], latitudes[i]) = LonLat.Of(shifted);
            }

            return Field.At(context, new Nodes(longitudes, latitudes));
        }

        double[] Slopes(bool north) =>
            [.. Shifted(north, step).Zip(Shifted(north, -step), (ahead, behind) => (ahead - behind) / (2 * Math.Atan(step)))];

        return [Slopes(north: false), Slopes(north: true)];
    }
}
