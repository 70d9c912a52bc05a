using System.Runtime.CompilerServices;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Fourier;

/// <summary>
/// Interpolates a <see cref="TorusGrid"/> at nodes, or spreads values from them onto it. A window is a stack of planes, each of
/// rows along the last axis. As in <see cref="Gridder{T}"/>, the cells are only touched in aligned vectors. One object serves one
/// thread.
/// </summary>
internal sealed unsafe class TorusGridder<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    private const int Most = Window.MaxWidth;
    private const int MostVectors = 4;
    private const int Margin = SimdDispatch.MaxLanes;

    private readonly AlignedBuffer _scratch = new((4 * Most * T.Count) + Margin + Most + Margin + (Most * Most));
    private readonly TorusNodes<T> _nodes;
    private readonly Window _window;
    private readonly nint _rowStep;

    /// <summary>Where each plane starts, from the window's first cell.</summary>
    private readonly nint[] _planes;

    /// <summary>For each axis and cell, the weights of a vector of nodes.</summary>
    private readonly T* _weights;

    /// <summary>One node's weights along a row, between margins of zeros, and of each plane.</summary>
    private readonly double* _along;
    private readonly double* _ofPlane;

    public TorusGridder(TorusGrid grid, Window window, TorusNodes<T> nodes)
    {
        _nodes = nodes;
        _window = window;
        int axes = grid.Axes.Length;
        _rowStep = grid.Extent(axes - 1);
        nint planeStep = _rowStep * grid.Extent(axes - 2);
        nint outerStep = planeStep * grid.Extent(1);
        int planes = axes == 3 ? grid.Width : grid.Width * grid.Width;
        _planes = new nint[planes];
        for (int plane = 0; plane < planes; plane++)
            _planes[plane] = (plane / grid.Width * outerStep) + (plane % grid.Width * planeStep);
        new Span<byte>(_scratch.Start, (int)_scratch.Bytes).Clear();
        _weights = (T*)_scratch.Start;
        _along = (double*)(_weights + (4 * Most)) + Margin;
        _ofPlane = _along + Most + Margin;
    }

    public void Dispose() => _scratch.Dispose();

    /// <summary>
    /// Sets the values of the nodes from one place in their order to another; or, spreading, adds them to the cells.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int start, int end, double* cells, double[] values, bool spread)
    {
        int width = _window.Width;
        int axes = _nodes.Offsets.Length;
        for (int node = start; node < end; node++)
        {
            int lane = (node - start) % T.Count;
            if (lane == 0)
                Weigh(node);
            double* own = (double*)_weights + lane;
            double* rows = own + ((axes - 2) * Most * T.Count);
            Gather(own, width, axes);

            double value = spread ? values[_nodes.Order[node]] : 0;
            double sum = 0;
            for (int done = -(int)(_nodes.Corners[node] & (T.Count - 1)); done < width; done += MostVectors * T.Count)
            {
                double* corner = cells + _nodes.Corners[node] + done;
                double* along = _along + done;
                sum += ((width - done + T.Count - 1) / T.Count) switch
                {
                    1 => spread ? Spread<One>(corner, rows, along, value) : Interpolate<One>(corner, rows, along),
                    2 => spread ? Spread<Two>(corner, rows, along, value) : Interpolate<Two>(corner, rows, along),
                    3 => spread ? Spread<Three>(corner, rows, along, value) : Interpolate<Three>(corner, rows, along),
                    _ => spread ? Spread<Four>(corner, rows, along, value) : Interpolate<Four>(corner, rows, along),
                };
            }

            if (!spread)
                values[_nodes.Order[node]] = sum;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Weigh(int node)
    {
        double[][] offsets = _nodes.Offsets;
        fixed (double* a = &offsets[0][node], b = &offsets[1][node], c = &offsets[2][node], d = &offsets[^1][node])
        {
            _window.Weights(T.Load(a), T.Load(b), _weights, _weights + Most);
            _window.Weights(T.Load(c), T.Load(d), _weights + (2 * Most), _weights + (3 * Most));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Gather(double* own, int width, int axes)
    {
        double* along = _along;
        double* ofPlane = _ofPlane;
        for (int i = 0; i < width; i++)
        {
            along[i] = own[((3 * Most) + i) * T.Count];
            if (axes == 3)
                ofPlane[i] = own[i * T.Count];
            for (int j = 0; axes == 4 && j < width; j++)
                ofPlane[(i * width) + j] = own[i * T.Count] * own[(Most + j) * T.Count];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Interpolate<TVectors>(double* corner, double* rows, double* along)
        where TVectors : struct, ICount
    {
        T sumA = default;
        T sumB = default;
        T sumC = default;
        T sumD = default;
        double* ofPlane = _ofPlane;
        double* end = rows + (_window.Width * T.Count);
        nint step = _rowStep;
        foreach (nint plane in _planes)
        {
            T a = default, b = default, c = default, d = default;
            for (double* row = corner + plane, ofRow = rows; ofRow < end; ofRow += T.Count, row += step)
            {
                T weight = T.All(*ofRow);
                T.AddProduct(ref a, weight, T.Load(row));
                b = TVectors.Count > 1 ? T.MultiplyAdd(weight, T.Load(row + T.Count), b) : b;
                c = TVectors.Count > 2 ? T.MultiplyAdd(weight, T.Load(row + (2 * T.Count)), c) : c;
                d = TVectors.Count > 3 ? T.MultiplyAdd(weight, T.Load(row + (3 * T.Count)), d) : d;
            }

            T share = T.All(*ofPlane++);
            T.AddProduct(ref sumA, share, a);
            sumB = TVectors.Count > 1 ? T.MultiplyAdd(share, b, sumB) : sumB;
            sumC = TVectors.Count > 2 ? T.MultiplyAdd(share, c, sumC) : sumC;
            sumD = TVectors.Count > 3 ? T.MultiplyAdd(share, d, sumD) : sumD;
        }

        T sum = sumA * T.Load(along);
        sum = TVectors.Count > 1 ? T.MultiplyAdd(sumB, T.Load(along + T.Count), sum) : sum;
        sum = TVectors.Count > 2 ? T.MultiplyAdd(sumC, T.Load(along + (2 * T.Count)), sum) : sum;
        return T.Sum(TVectors.Count > 3 ? T.MultiplyAdd(sumD, T.Load(along + (3 * T.Count)), sum) : sum);
    }

    /// <summary>Returns zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Spread<TVectors>(double* corner, double* rows, double* along, double value)
        where TVectors : struct, ICount
    {
        double* ofPlane = _ofPlane;
        double* end = rows + (_window.Width * T.Count);
        nint step = _rowStep;
        foreach (nint plane in _planes)
        {
            T share = T.All(value * *ofPlane++);
            T a = share * T.Load(along);
            T b = TVectors.Count > 1 ? share * T.Load(along + T.Count) : default;
            T c = TVectors.Count > 2 ? share * T.Load(along + (2 * T.Count)) : default;
            T d = TVectors.Count > 3 ? share * T.Load(along + (3 * T.Count)) : default;
            for (double* row = corner + plane, ofRow = rows; ofRow < end; ofRow += T.Count, row += step)
            {
                T weight = T.All(*ofRow);
                T.Store(T.MultiplyAdd(weight, a, T.Load(row)), row);
                if (TVectors.Count > 1)
                    T.Store(T.MultiplyAdd(weight, b, T.Load(row + T.Count)), row + T.Count);
                if (TVectors.Count > 2)
                    T.Store(T.MultiplyAdd(weight, c, T.Load(row + (2 * T.Count))), row + (2 * T.Count));
                if (TVectors.Count > 3)
                    T.Store(T.MultiplyAdd(weight, d, T.Load(row + (3 * T.Count))), row + (3 * T.Count));
            }
        }

        return 0;
    }
}
