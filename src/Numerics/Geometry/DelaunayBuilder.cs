using System.Runtime.CompilerServices;
using static Starfit.Numerics.Geometry.SphericalTriangulation;

namespace Starfit.Numerics.Geometry;

/// <summary>
/// A Delaunay triangulation of the whole sphere that vertices can be added to and taken from. It starts as a skewed octahedron,
/// the scaffold. Edges are flipped, never cavities dug, so the triangles stay valid even where rounding has moved a point off
/// the sphere.
/// </summary>
internal sealed class DelaunayBuilder
{
    public const int ScaffoldVertices = 6;

    /// <summary>Points closer than this, in radians, are one vertex: about 0.6 m on the Earth.</summary>
    public const double MergeDistance = 1e-7;

    private const int Removed = -1;

    // Bounds the quadratic worst case of filling a hole.
    private const int MaxRemovableDegree = 2048;

    // A triangle's circumradius stays under 75°: a regular tetrahedron passes, and no triangle comes near a hemisphere.
    private const double MinCircumradiusCosine = 0.26;

    private readonly Stack<int> _suspects = new();
    private Vec3[] _vertices;
    private int[] _corners;
    private int[] _twins;
    private int _vertexCount;
    private int _halfCount;
    private int _lastTriangle;
    private uint _random = 1;

    public DelaunayBuilder(int capacity)
    {
        SphericalTriangulation scaffold = Polyhedra.Octahedron(0);
        _vertices = [.. scaffold.Vertices.Select(v => v.Skewed().Normalized())];
        _corners = scaffold.Corners;
        _twins = scaffold.Twins;
        _vertexCount = _vertices.Length;
        _halfCount = _corners.Length;
        Reserve(ScaffoldVertices + capacity);
    }

    /// <summary>One more than the highest triangle number in use.</summary>
    public int TriangleSlots => _halfCount / 3;

    public bool TryGetTriangle(int triangle, out SphericalTriangle corners)
    {
        int half = 3 * triangle;
        corners = _corners[half] == Removed ? default : new(At(half), At(half + 1), At(half + 2));
        return _corners[half] != Removed;
    }

    /// <summary>
    /// Adds a point, searching from the last one or from a given triangle. Returns its vertex, which may be an old one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Insert(Vec3 point, int nearTriangle = -1)
    {
        int first = 3 * Locate(point, nearTriangle < 0 ? _lastTriangle : nearTriangle, out int touched);
        _lastTriangle = first / 3;
        for (int half = first; half < first + 3; half++)
        {
            if (At(half).DistanceSquared(point) < MergeDistance * MergeDistance)
                return _corners[half];
        }

        if (_vertexCount == _vertices.Length)
            Reserve(2 * _vertexCount);
        int vertex = _vertexCount++;
        _vertices[vertex] = point;
        if (touched < 0)
        {
            Fan(vertex, [first, first + 1, first + 2], [first, _halfCount, _halfCount + 3]);
        }
        else
        {
            int twin = _twins[touched];
            Fan(vertex, [Next(touched), Previous(touched), Next(twin), Previous(twin)],
                [first, twin / 3 * 3, _halfCount, _halfCount + 3]);
        }

        _halfCount += 6;
        while (_suspects.TryPop(out int half))
            FlipIfIllegal(half);
        return vertex;
    }

    /// <summary>Takes a vertex out, unless the hole cannot be closed by triangles well under a hemisphere.</summary>
    public bool TryRemove(int vertex)
    {
        var rim = new List<int>();
        int start = Array.IndexOf(_corners, vertex, 0, _halfCount);
        for (int spoke = start; rim.Count == 0 || spoke != start; spoke = _twins[Previous(spoke)])
            rim.Add(Next(spoke));

        int[] ring = [.. rim.Select(half => _corners[half])];
        if (ring.Length > MaxRemovableDegree || FillHole(ring) is not { } filling)
            return false;

        // Each half-edge waits, under its two ends, for the one that runs the other way.
        Dictionary<(int From, int To), int> open =
            rim.ToDictionary(half => (_corners[Next(half)], _corners[half]), half => _twins[half]);
        for (int i = 0; i < rim.Count; i++)
        {
            int first = rim[i] / 3 * 3;
            (_corners[first], _corners[first + 1], _corners[first + 2]) =
                i < filling.Count ? filling[i] : (Removed, Removed, Removed);
            for (int half = first; half < first + 3 && i < filling.Count; half++)
            {
                if (open.Remove((_corners[Next(half)], _corners[half]), out int twin))
                    Link(half, twin);
                else
                    open.Add((_corners[half], _corners[Next(half)]), half);
            }
        }

        _lastTriangle = rim[0] / 3;
        return true;
    }

    public SphericalTriangulation ToTriangulation()
    {
        int[] number = new int[_vertexCount];
        Array.Fill(number, Removed);
        var vertices = new List<Vec3>(_vertexCount);
        var corners = new List<int>(_halfCount);
        foreach (int vertex in _corners.AsSpan(0, _halfCount))
        {
            if (vertex == Removed)
                continue;

            if (number[vertex] == Removed)
            {
                number[vertex] = vertices.Count;
                vertices.Add(_vertices[vertex]);
            }

            corners.Add(number[vertex]);
        }

        return new SphericalTriangulation([.. vertices], [.. corners]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Vec3 At(int corner) => ref _vertices[_corners[corner]];

    private void Reserve(int vertices)
    {
        Array.Resize(ref _vertices, vertices);
        Array.Resize(ref _corners, 6 * vertices);
        Array.Resize(ref _twins, 6 * vertices);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Link(int half, int twin)
    {
        _twins[half] = twin;
        _twins[twin] = half;
    }

    /// <summary>
    /// Walks to the triangle that holds the point, and names the half-edge that it lies on, if any. Trying the edges in random
    /// order is what keeps a walk from circling.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Locate(in Vec3 point, int triangle, out int touched)
    {
        while (true)
        {
            _random = (_random * 1664525) + 1013904223;
            int half = (3 * triangle) + (int)((_random >> 16) % 3);
            int tried = 0;
            for (touched = -1; tried < 3; tried++, half = Next(half))
            {
                int side = Predicates.Orientation(At(half), At(Next(half)), point);
                if (side < 0)
                    break;
                if (side == 0)
                    touched = half;
            }

            if (tried == 3)
                return triangle;
            triangle = _twins[half] / 3;
        }
    }

    /// <summary>Joins a vertex to a closed rim of half-edges, writing the new triangles at the given first corners.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fan(int vertex, ReadOnlySpan<int> rim, ReadOnlySpan<int> slots)
    {
        Span<int> ring = [0, 0, 0, 0];
        Span<int> outside = [0, 0, 0, 0];
        for (int i = 0; i < rim.Length; i++)
        {
            ring[i] = _corners[rim[i]];
            outside[i] = _twins[rim[i]];
        }

        for (int i = 0; i < rim.Length; i++)
        {
            int next = i + 1 == rim.Length ? 0 : i + 1;
            int half = slots[i];
            _corners[half] = ring[i];
            _corners[half + 1] = ring[next];
            _corners[half + 2] = vertex;
            Link(half, outside[i]);
            Link(half + 1, slots[next] + 2);
            _suspects.Push(half);
        }
    }

    /// <summary>The half-edge runs from a to b with the new vertex p on its left, and q on its right.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FlipIfIllegal(int ab)
    {
        int ba = _twins[ab];
        int bp = Next(ab);
        int pa = Previous(ab);
        int aq = Next(ba);
        int qb = Previous(ba);
        if (Predicates.InCircle(At(ab), At(bp), At(pa), At(qb)) <= 0
            || Predicates.Orientation(At(ab), At(qb), At(pa)) <= 0
            || Predicates.Orientation(At(qb), At(bp), At(pa)) <= 0)
        {
            return;
        }

        _corners[ab] = _corners[qb];
        _corners[ba] = _corners[pa];
        int beyondQb = _twins[qb];
        int beyondPa = _twins[pa];
        Link(ab, beyondQb);
        Link(ba, beyondPa);
        Link(pa, qb);
        _suspects.Push(ab);
        _suspects.Push(aq);
    }

    /// <summary>The Delaunay triangles inside a counter-clockwise ring of vertices, or null if one would be too large.</summary>
    private List<(int, int, int)>? FillHole(int[] ring)
    {
        var triangles = new List<(int, int, int)>();
        var chords = new Stack<(int From, int To)>([(0, ring.Length - 1)]);
        while (chords.TryPop(out (int From, int To) chord))
        {
            if (chord.To - chord.From < 2)
                continue;

            Vec3 a = _vertices[ring[chord.From]];
            Vec3 c = _vertices[ring[chord.To]];
            int apex = -1;
            for (int i = chord.From + 1; i < chord.To; i++)
            {
                Vec3 b = _vertices[ring[i]];
                if (Predicates.Orientation(a, b, c) > 0 && (apex < 0 || Predicates.InCircle(a, _vertices[ring[apex]], c, b) > 0))
                    apex = i;
            }

            if (apex < 0 || !(new SphericalTriangle(a, _vertices[ring[apex]], c).Circumcentre().Dot(a) > MinCircumradiusCosine))
                return null;

            triangles.Add((ring[chord.From], ring[apex], ring[chord.To]));
            chords.Push((chord.From, apex));
            chords.Push((apex, chord.To));
        }

        return triangles;
    }
}
