using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.LinearAlgebra;

namespace Starfit.Numerics.Splines.Argyris;

/// <summary>
/// Numbers the unknowns of some triangles from zero: first the free ones, then those clamped on the rim, then the values pinned
/// by interpolation.
/// </summary>
internal sealed class LocalNumbering
{
    private const int Size = ArgyrisSpace.PerTriangle;

    /// <param name="mesh">The mesh.</param>
    /// <param name="triangles">The triangles.</param>
    /// <param name="rim">The vertices that are clamped, along with the edges between them.</param>
    /// <param name="pinned">For each vertex of the mesh its given value or NaN; null where no value is given.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public LocalNumbering(SphericalTriangulation mesh, int[] triangles, HashSet<int> rim, double[]? pinned)
    {
        Dictionary<int, int> vertexAt = new(triangles.Length);
        Dictionary<int, int> edgeAt = new(2 * triangles.Length);
        List<int> global = new(5 * triangles.Length);
        List<int> kinds = new(5 * triangles.Length);
        OfElements = new int[Size * triangles.Length];
        for (int i = 0; i < 3 * triangles.Length; i++)
        {
            int element = i / 3;
            int corner = i % 3;
            int half = (3 * triangles[element]) + corner;
            int vertex = mesh.Corners[half];
            ref int local = ref CollectionsMarshal.GetValueRefOrAddDefault(vertexAt, vertex, out bool known);
            if (!known)
            {
                local = global.Count;
                int kind = rim.Contains(vertex) ? Kind.Clamped : Kind.Free;
                for (int slot = 0; slot < ArgyrisSpace.PerVertex; slot++)
                {
                    global.Add(ArgyrisSpace.FirstUnknown(mesh, vertex) + slot);
                    kinds.Add(slot == 0 && pinned is not null && !double.IsNaN(pinned[vertex]) ? Kind.Pinned : kind);
                }
            }

            for (int slot = 0; slot < ArgyrisSpace.PerVertex; slot++)
                OfElements[(Size * element) + (ArgyrisSpace.PerVertex * corner) + slot] = local + slot;

            ref int edge = ref CollectionsMarshal.GetValueRefOrAddDefault(edgeAt, mesh.EdgeOf[half], out known);
            if (!known)
            {
                edge = global.Count;
                global.Add(ArgyrisSpace.EdgeUnknown(mesh, half));
                kinds.Add(rim.Contains(vertex) && rim.Contains(mesh.Head(half)) ? Kind.Clamped : Kind.Free);
            }

            OfElements[(Size * element) + (3 * ArgyrisSpace.PerVertex) + corner] = edge;
        }

        (int[] first, int[] byKind) = CountingSort.Group(CollectionsMarshal.AsSpan(kinds), 3);
        FreeCount = first[1];
        ClampedCount = first[2] - first[1];
        Global = new int[byKind.Length];
        int[] number = new int[byKind.Length];
        for (int i = 0; i < byKind.Length; i++)
        {
            Global[i] = global[byKind[i]];
            number[byKind[i]] = i;
        }

        using Rented<int> rented = new(OfElements.Length);
        Span<int> free = rented.Span;
        for (int i = 0; i < OfElements.Length; i++)
        {
            OfElements[i] = number[OfElements[i]];
            free[i] = OfElements[i] < FreeCount ? OfElements[i] : FrontTree.Held;
        }

        Fronts = new FrontTree(NestedDissection.Of(mesh, triangles), free, FreeCount);
    }

    public int FreeCount { get; }

    public int ClampedCount { get; }

    /// <summary>The unknown of the whole mesh behind each local one.</summary>
    public int[] Global { get; }

    /// <summary>The 21 local unknowns of each triangle.</summary>
    public int[] OfElements { get; }

    /// <summary>The structure of the system in the free unknowns.</summary>
    public FrontTree Fronts { get; }

    public ReadOnlySpan<int> Of(int element) => OfElements.AsSpan(Size * element, Size);

    /// <summary>Sums the elements' right-hand sides into one entry for each local unknown.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Assemble(ReadOnlySpan<double> loads)
    {
        double[] sum = new double[Global.Length];
        for (int i = 0; i < loads.Length; i++)
            sum[OfElements[i]] += loads[i];
        return sum;
    }

    private static class Kind
    {
        public const int Free = 0;
        public const int Clamped = 1;
        public const int Pinned = 2;
    }
}
