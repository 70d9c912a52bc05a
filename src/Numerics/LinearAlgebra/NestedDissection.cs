using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.LinearAlgebra;

/// <summary>
/// Halves a set of triangles again and again along short cuts. Eliminating the unknowns of both halves before those on the cut
/// keeps a Cholesky factor sparse.
/// </summary>
internal sealed class NestedDissection
{
    // Empirical: smaller leaves save arithmetic, larger ones save overhead and padding.
    private const int LeafSize = 12;
    private const int MedianSample = 47;

    private static readonly (double Sin, double Cos)[] Directions =
        [.. Enumerable.Range(0, 6).Select(i => Math.SinCos(Math.PI * i / 6))];

    private readonly Vec3[] _vertices;
    private readonly Element[] _elements;
    private readonly byte[] _sides;
    private readonly List<Part> _parts = [];

    private NestedDissection(Vec3[] vertices, ReadOnlySpan<int> corners)
    {
        _vertices = vertices;
        _sides = new byte[vertices.Length];
        _elements = new Element[corners.Length / 3];
        for (int i = 0; i < _elements.Length; i++)
            _elements[i] = new Element(i, corners[3 * i], corners[(3 * i) + 1], corners[(3 * i) + 2]);

        Dissect(0, _elements.Length, new double[2 * _elements.Length]);
        Order = Array.ConvertAll(_elements, element => element.Index);
        Parts = [.. _parts];
    }

    /// <summary>The triangles, ordered so that every part is a range.</summary>
    public int[] Order { get; }

    /// <summary>Every part comes after its two halves; the last is the whole.</summary>
    public Part[] Parts { get; }

    /// <summary>Dissects some triangles of a mesh, which it knows by their places in the list.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static NestedDissection Of(SphericalTriangulation mesh, int[] triangles)
    {
        Dictionary<int, int> local = new(triangles.Length);
        List<Vec3> vertices = [];
        int[] corners = new int[3 * triangles.Length];
        for (int i = 0; i < corners.Length; i++)
        {
            int vertex = mesh.Corners[(3 * triangles[i / 3]) + (i % 3)];
            if (!local.TryGetValue(vertex, out corners[i]))
            {
                local.Add(vertex, corners[i] = vertices.Count);
                vertices.Add(mesh.Vertices[vertex]);
            }
        }

        return new NestedDissection([.. vertices], corners);
    }

    private int Dissect(int start, int end, double[] keys)
    {
        int left = -1;
        int right = -1;
        if (end - start > LeafSize)
        {
            int middle = start + Halve(_elements.AsSpan(start..end), keys);
            left = Dissect(start, middle, keys);
            right = Dissect(middle, end, keys);
        }

        _parts.Add(new Part(start, end, left, right));
        return _parts.Count - 1;
    }

    /// <summary>
    /// Tries cuts in several directions, moves the near side of the shortest to the front, and returns its size.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Halve(Span<Element> elements, Span<double> scratch)
    {
        Span<double> keys = scratch[..elements.Length];
        Span<double> tried = scratch[^elements.Length..];
        Vec3 sum = new(0, 0, 1e-9);
        foreach (Element element in elements)
            sum += _vertices[element.A];
        (Vec3 first, Vec3 second) = sum.Normalized().TangentFrame();

        int directions = elements.Length > 200 ? 6 : elements.Length > 40 ? 3 : 2;
        double least = double.MaxValue;
        double median = 0;
        for (int i = 0; i < directions; i++)
        {
            (double sin, double cos) = Directions[i * Directions.Length / directions];
            double middle = Project(elements, (cos * first) + (sin * second), tried);
            double cost = CutCost(elements, tried, middle);
            if (cost < least)
            {
                least = cost;
                median = middle;
                tried.CopyTo(keys);
            }
        }

        if (least == double.MaxValue)
            return elements.Length / 2;

        int near = 0;
        for (int i = 0; i < elements.Length; i++)
        {
            if (keys[i] < median)
            {
                (elements[near], elements[i]) = (elements[i], elements[near]);
                near++;
            }
        }

        return near;
    }

    /// <summary>
    /// Keys each triangle by its nearest corner, which makes a cut one chain of vertices where centres would make it a zigzag.
    /// Returns roughly the median key.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Project(ReadOnlySpan<Element> elements, Vec3 direction, Span<double> keys)
    {
        for (int i = 0; i < elements.Length; i++)
        {
            Element element = elements[i];
            keys[i] = double.MinNative(
                _vertices[element.A].Dot(direction),
                double.MinNative(_vertices[element.B].Dot(direction), _vertices[element.C].Dot(direction)));
        }

        Span<double> sample = stackalloc double[Math.Min(MedianSample, 5 + (keys.Length / 4))];
        for (int i = 0; i < sample.Length; i++)
            sample[i] = keys[(int)((((2L * i) + 1) * keys.Length) / (2 * sample.Length))];

        // Counting what lies below each key takes no branch that could be mispredicted, and so beats sorting so few.
        double median = double.NegativeInfinity;
        foreach (double key in sample)
        {
            int below = 0;
            foreach (double other in sample)
                below += other < key ? 1 : 0;
            median = below <= sample.Length / 2 ? double.MaxNative(median, key) : median;
        }

        return median;
    }

    /// <summary>The number of vertices on the cut, raised where the sides are uneven.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double CutCost(ReadOnlySpan<Element> elements, ReadOnlySpan<double> keys, double median)
    {
        // Each vertex collects a bit from either side that touches it.
        byte[] sides = _sides;
        int near = 0;
        int shared = 0;
        for (int i = 0; i < elements.Length; i++)
        {
            Element element = elements[i];
            int isNear = keys[i] < median ? 1 : 0;
            byte side = (byte)(isNear + 1);
            sides[element.A] |= side;
            sides[element.B] |= side;
            sides[element.C] |= side;
            near += isNear;
        }

        foreach (Element element in elements)
        {
            shared += ((sides[element.A] + 1) >> 2) + ((sides[element.B] + 1) >> 2) + ((sides[element.C] + 1) >> 2);
            sides[element.A] = sides[element.B] = sides[element.C] = 0;
        }

        return 16L * near < elements.Length ? double.MaxValue : (shared + 1.0) / near / (elements.Length - near);
    }

    /// <summary>A range of <see cref="Order"/>, and its halves in <see cref="Parts"/>, which are −1 for a leaf.</summary>
    public readonly record struct Part(int Start, int End, int Left, int Right);

    private readonly record struct Element(int Index, int A, int B, int C);
}
