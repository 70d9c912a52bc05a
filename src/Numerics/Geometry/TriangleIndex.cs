using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;

namespace Starfit.Numerics.Geometry;

/// <summary>
/// Finds the triangles of many points in any order, where a <see cref="PointLocator"/> needs them in sequence. A table by
/// longitude and latitude gives a guess, which is mostly right and otherwise a step or two off. Threads may share an index.
/// </summary>
internal sealed class TriangleIndex
{
    private const int Columns = 360;
    private const int Rows = 180;

    // A square degree is cut into 2ᵏ by 2ᵏ cells, with k up to this, until it has this many for each triangle.
    private const int MaxLevel = 12;
    private const double CellsPerTriangle = 4;

    // Points that are not found in so many steps are left to a locator, which cannot go round in circles.
    private const int MaxSteps = 12;

    private readonly SphericalTriangulation _mesh;
    private readonly Facet[] _facets;

    // For each square degree, the place of its first cell times 16, plus its level.
    private readonly int[] _squares = new int[Rows * Columns];
    private readonly int[] _cells;

    // For each square degree the triangle at its middle, or −1 where it has too many for one to stand for all.
    private readonly int[] _middles = new int[Rows * Columns];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public TriangleIndex(SphericalTriangulation mesh)
    {
        _mesh = mesh;
        _facets = GC.AllocateUninitializedArray<Facet>(mesh.TriangleCount);
        for (int t = 0; t < _facets.Length; t++)
        {
            _facets[t].Frame = new BarycentricFrame(mesh.Triangle(t));
            for (int corner = 0; corner < 3; corner++)
                _facets[t].Opposite[corner] = mesh.Twins[(3 * t) + ((corner + 1) % 3)] / 3;
        }

        _cells = GC.AllocateUninitializedArray<int>(ChooseLevels());
        FillCells();
    }

    public int TriangleCount => _facets.Length;

    public long Bytes => (4L * ((2 * _squares.Length) + _cells.Length)) + ((long)Unsafe.SizeOf<Facet>() * _facets.Length);

    /// <summary>A triangle at or near a place in degrees, whose longitude is within two turns of zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Guess(double longitude, double latitude)
    {
        const int Scale = 1 << MaxLevel;
        int x = double.ConvertToIntegerNative<int>((longitude + 720) * Scale);
        int y = Math.Min(double.ConvertToIntegerNative<int>((latitude + 90) * Scale), (Rows * Scale) - 1);
        int square = _squares[((y >> MaxLevel) * Columns) + (int)((uint)(x >> MaxLevel) % Columns)];
        int level = square & 15;
        int coarser = MaxLevel - level;
        return _cells[(square >> 4) + (((y & (Scale - 1)) >> coarser) << level) + ((x & (Scale - 1)) >> coarser)];
    }

    /// <summary>A triangle within some steps of a place, mostly from a table that is small enough for the cache.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int RoughGuess(double longitude, double latitude)
    {
        int row = Math.Min(double.ConvertToIntegerNative<int>(latitude + 90), Rows - 1);
        int middle = _middles[(row * Columns) + (int)((uint)double.ConvertToIntegerNative<int>(longitude + 720) % Columns)];
        return middle >= 0 ? middle : Guess(longitude, latitude);
    }

    /// <summary>
    /// Corrects a guess for each point, and gives its barycentric coordinates. Whether a guess is right is as good as random, so
    /// all points take a step at a time, and a list of those that must go on stands in for a branch.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Locate(ReadOnlySpan<Vec3> points, Span<int> triangles, Span<Vec3> barycentric)
    {
        using Rented<int> rented = new(points.Length);
        Span<int> lost = rented.Span;
        for (int i = 0; i < lost.Length; i++)
            lost[i] = i;

        Facet[] facets = _facets;
        for (int step = 0; step < MaxSteps && !lost.IsEmpty; step++)
        {
            int count = 0;
            foreach (int i in lost)
            {
                Vec3 b = barycentric[i] = facets[triangles[i]].Frame.OfPoint(points[i]);
                lost[count] = i;
                count += double.MinNative(b.X, double.MinNative(b.Y, b.Z)) < PointLocator.Slack ? 1 : 0;
            }

            lost = lost[..count];
            foreach (int i in lost)
            {
                Vec3 b = barycentric[i];
                int second = b.Y < b.X ? 1 : 0;
                int third = b.Z < double.MinNative(b.X, b.Y) ? 1 : 0;
                triangles[i] = facets[triangles[i]].Opposite[(2 * third) + (second & ~third)];
            }
        }

        foreach (int i in lost)
            triangles[i] = new PointLocator(_mesh, triangles[i]).Locate(points[i], out barycentric[i]);
    }

    /// <summary>Judges a square by its vertices and by the triangle at its middle. Returns the number of cells.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ChooseLevels()
    {
        foreach (Vec3 vertex in _mesh.Vertices)
        {
            (double longitude, double latitude) = LonLat.Of(vertex);
            _squares[(Math.Min((int)(latitude + 90), Rows - 1) * Columns) + ((int)(longitude + 360) % Columns)]++;
        }

        var locator = new PointLocator(_mesh);
        int cells = 0;
        for (int square = 0; square < _squares.Length; square++)
        {
            Vec3 middle = LonLat.ToPoint((square % Columns) + 0.5, (square / Columns) - 89.5);
            double area = Math.Sqrt(1 - (middle.Z * middle.Z)) * (Math.PI / 180) * (Math.PI / 180);
            double byArea = 2 * area / _mesh.Triangle(locator.Locate(middle, out _)).Volume();
            double triangles = Math.Clamp(byArea, 2 * (_squares[square] - 1), 8 * (_squares[square] + 1));
            int level = 0;
            while (level < MaxLevel && (1 << (2 * level)) < CellsPerTriangle * triangles)
                level++;
            _squares[square] = checked((16 * cells) + level);
            cells += 1 << (2 * level);
        }

        return cells;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillCells()
    {
        const int Batch = 4096;
        double[] longitudes = new double[Batch + (1 << MaxLevel)];
        double[] latitudes = new double[Batch + (1 << MaxLevel)];
        Vec3[] points = new Vec3[longitudes.Length];
        Vec3[] barycentric = new Vec3[longitudes.Length];
        PointLocator locator = new(_mesh);
        int done = 0;
        int count = 0;
        for (int square = 0; square < _squares.Length; square++)
        {
            int south = (square / Columns) - 90;
            int west = square % Columns;
            int side = 1 << (_squares[square] & 15);
            int middle = locator.Locate(LonLat.ToPoint(west + 0.5, south + 0.5), out _);
            _middles[square] = side <= 16 ? middle : -1;
            for (int row = 0; row < side; row++)
            {
                // In a fine square, the middle would be too many steps away.
                double latitude = south + ((row + 0.5) / side);
                for (int column = 0; column < side; column++, count++)
                {
                    longitudes[count] = west + ((column + 0.5) / side);
                    latitudes[count] = latitude;
                    _cells[done + count] =
                        _middles[square] >= 0 ? middle : locator.Locate(LonLat.ToPoint(longitudes[count], latitude), out _);
                }

                if (count >= Batch || done + count == _cells.Length)
                {
                    LonLat.ToPoints(longitudes.AsSpan(0, count), latitudes.AsSpan(0, count), points);
                    Locate(points.AsSpan(0, count), _cells.AsSpan(done, count), barycentric);
                    done += count;
                    count = 0;
                }
            }
        }
    }

    private struct Facet
    {
        public BarycentricFrame Frame;

        /// <summary>The triangle across from each corner.</summary>
        public Neighbours Opposite;
    }

    [InlineArray(3)]
    private struct Neighbours
    {
        private int _first;
    }
}
