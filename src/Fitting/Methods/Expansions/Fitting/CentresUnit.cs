using System.Runtime.CompilerServices;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>Chooses centres from a sample of the sites, and factors their kernel matrix.</summary>
internal sealed record CentresUnit(RadialKernel Kernel, IReadOnlyList<BlockRef<ObservationBlock>> Blocks, int Wanted) : WorkUnit
{
    public static readonly Part<int> Count = new(0);
    public static readonly Part<double[]> Shares = new(1);
    public static readonly Part<ObservationBlock> Sites = new(2);
    public static readonly Part<double[]> Factor = new(3);

    private const int SitesForEachCentre = 12;
    private const int LeastSample = 5000;

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        Nodes sample = Rows.Sample(context, Blocks, Math.Max(SitesForEachCentre * Wanted, LeastSample));
        var choice = FarthestPoints.Choose(Kernel.Embed(sample), Wanted, context.Cancellation);
        double[] nearestSites = new double[choice.Chosen.Length];
        foreach (int centre in choice.Nearest)
            nearestSites[centre]++;

        var centres = new Rows(sample.Pick(choice.Chosen), nearestSites);
        double[][] points = Kernel.Embed(centres.Nodes);
        double[][] first = Array.ConvertAll(points, column => column[..Math.Min(column.Length, SumSize.SampleRows)]);
        return new UnitOutput
        {
            { Count, Block.OfValue(centres.Count) },
            { Shares, Block.Of(SumSize.Measure(first, first)) },
            { Sites, centres.ToBlock() },
            { Factor, Block.Of(KernelMatrix.Factor(Kernel, points, new double[centres.Count])) },
        };
    }
}

/// <summary>Farthest-point sampling: after the first point, each is the one farthest from all that were chosen before.</summary>
/// <param name="Chosen">The indices of the chosen points, in turn.</param>
/// <param name="Nearest">For every point, the place in <paramref name="Chosen"/> of the one nearest to it.</param>
internal sealed record FarthestPoints(int[] Chosen, int[] Nearest)
{
    /// <summary>Points nearer than this squared distance are one, and only one of them is chosen.</summary>
    private const double SamePoint = 1e-16;

    /// <param name="points">A column for each axis.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static FarthestPoints Choose(double[][] points, int count, CancellationToken cancellation)
    {
        List<int> chosen = [];
        int[] nearest = new int[points[0].Length];
        double[] squaredDistances = new double[nearest.Length];
        Array.Fill(squaredDistances, double.PositiveInfinity);
        int farthest = 0;
        while (chosen.Count < count && squaredDistances[farthest] > SamePoint)
        {
            cancellation.ThrowIfCancellationRequested();
            int centre = farthest;
            farthest = 0;
            for (int i = 0; i < nearest.Length; i++)
            {
                double square = SquaredDistance(points, i, centre, squaredDistances[i]);
                if (square < squaredDistances[i])
                {
                    squaredDistances[i] = square;
                    nearest[i] = chosen.Count;
                }

                if (squaredDistances[i] > squaredDistances[farthest])
                    farthest = i;
            }

            chosen.Add(centre);
        }

        return new FarthestPoints([.. chosen], nearest);
    }

    /// <summary>Exact below the limit, and else at least the limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double SquaredDistance(double[][] points, int first, int second, double limit)
    {
        double square = 0;
        for (int axis = 0; axis < points.Length && square < limit; axis++)
        {
            double difference = points[axis][first] - points[axis][second];
            square += difference * difference;
        }

        return square;
    }
}
