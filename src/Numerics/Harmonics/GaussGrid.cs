using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Fourier;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Harmonics;

/// <summary>
/// Gauss's rings, from north to south, each with equal steps from longitude 0: a grid on which products of harmonics up to a
/// degree are integrated exactly. Its transform needs no oversampling and no window, and holds nothing for each node.
/// </summary>
internal sealed class GaussGrid
{
    private readonly (double Node, double Weight)[] _northern;

    public GaussGrid(int degree)
    {
        Degree = degree;
        Steps = Fft.NextLength((2 * degree) + 2, 4);
        int rings = (degree + 2) & ~1;
        _northern = [.. Polynomials.GaussRule(rings).Take(rings / 2)];
        Latitudes = [.. _northern.Select(ring => 180 * double.AsinPi((2 * ring.Node) - 1))];
        Latitudes = [.. Latitudes, .. Enumerable.Reverse(Latitudes).Select(latitude => -latitude)];
    }

    public int Degree { get; }

    public double[] Latitudes { get; }

    public int Steps { get; }

    /// <summary>For each node, its weight in the mean over the sphere.</summary>
    public double[] Weights()
    {
        double[] weights = new double[Latitudes.Length * Steps];
        for (int ring = 0; ring < Latitudes.Length; ring++)
            weights.AsSpan(ring * Steps, Steps).Fill(_northern[Math.Min(ring, Latitudes.Length - 1 - ring)].Weight / Steps);
        return weights;
    }

    public NodeTransform Transform(SimdWidth width = SimdWidth.Best)
    {
        var planner = new Planner(this);
        width.Run(ref planner);
        return planner.Transform!;
    }

    private struct Planner(GaussGrid grid) : IKernel
    {
        public NodeTransform? Transform { get; private set; }

        public void Run<T>()
            where T : unmanaged, ILanes<T> => Transform = new RingTransform<T>(grid.Degree, grid.Latitudes, grid.Steps);
    }

    /// <summary>Legendre sums on each pair of rings, and an FFT along each ring.</summary>
    private sealed unsafe class RingTransform<T>(int degree, double[] latitudes, int steps)
        : NodeTransform(latitudes.Length * steps, SphericalHarmonics.Count(degree))
        where T : unmanaged, ILanes<T>
    {
        private const int Group = LegendreSums<T>.Group;

        private readonly Ring[] _rings = Array.ConvertAll(latitudes[..(latitudes.Length / 2)], Ring.At);
        private readonly RealRows _rows = new(steps, [.. Enumerable.Repeat(1.0, degree + 1)]);

        /// <summary>An odd number of cache lines, with room for a last block of orders that is not full.</summary>
        private readonly nint _stride = (((steps + 23) / 8) | 1) * 8;

        public override long Bytes => 48L * steps;

        private int RowCount => 2 * _rings.Length;

        protected override void Forward(double[] coefficients, double[] values)
        {
            using AlignedBuffer cells = NewCells();
            using AlignedBuffer scratch = new(_rows.ScratchLength);
            using var legendre = new LegendreSums<T>(degree);
            for (int order = 0; order <= degree; order += T.Count)
            {
                legendre.Select(order);
                legendre.Load(coefficients);
                SumRings(legendre, cells.Start + (2 * order));
            }

            for (int row = 0; row < RowCount; row++)
            {
                if (row % (2 * T.Count) == 0)
                    _rows.Synthesize<T>(cells.Start + (row * _stride), _stride, scratch.Start);
                new Span<double>(cells.Start + (row * _stride), steps).CopyTo(values.AsSpan(row * steps));
            }
        }

        protected override void Adjoint(double[] values, double[] coefficients)
        {
            using AlignedBuffer cells = NewCells();
            using AlignedBuffer scratch = new(_rows.ScratchLength);
            for (int row = RowCount - 1; row >= 0; row--)
            {
                values.AsSpan(row * steps, steps).CopyTo(new Span<double>(cells.Start + (row * _stride), steps));
                if (row % (2 * T.Count) == 0)
                    _rows.Analyze<T>(cells.Start + (row * _stride), _stride, scratch.Start);
            }

            using var legendre = new LegendreSums<T>(degree);
            for (int order = 0; order <= degree; order += T.Count)
            {
                legendre.Select(order);
                SpreadRings(legendre, cells.Start + (2 * order), Math.Min(T.Count, degree + 1 - order));
                legendre.Store(coefficients);
            }
        }

        /// <summary>An FFT takes whole bands of rows, two rows a lane, so the rows that fill the last band are zero.</summary>
        private AlignedBuffer NewCells()
        {
            var cells = new AlignedBuffer((RowCount + (2L * T.Count)) * _stride);
            new Span<double>(cells.Start + (RowCount * _stride), 2 * T.Count * (int)_stride).Clear();
            return cells;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void SumRings(LegendreSums<T> legendre, double* terms)
        {
            RingSums<T>* sums = stackalloc RingSums<T>[Group];
            for (int first = 0; first < _rings.Length; first += Group)
            {
                int count = Math.Min(Group, _rings.Length - first);
                legendre.Synthesize(_rings.AsSpan(first, count), sums);
                for (int i = 0; i < count; i++)
                {
                    LaneComplex<T> even = new(sums[i].EvenCos, sums[i].EvenSin);
                    LaneComplex<T> odd = new(sums[i].OddCos, sums[i].OddSin);
                    Interleave(even + odd, terms + ((first + i) * _stride));
                    Interleave(even - odd, terms + ((RowCount - 1 - first - i) * _stride));
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void SpreadRings(LegendreSums<T> legendre, double* terms, int orders)
        {
            RingSums<T>* sums = stackalloc RingSums<T>[Group];
            for (int first = 0; first < _rings.Length; first += Group)
            {
                int count = Math.Min(Group, _rings.Length - first);
                for (int i = 0; i < count; i++)
                {
                    LaneComplex<T> north = Separate(terms + ((first + i) * _stride), orders);
                    LaneComplex<T> south = Separate(terms + ((RowCount - 1 - first - i) * _stride), orders);
                    LaneComplex<T> even = north + south;
                    LaneComplex<T> odd = north - south;
                    sums[i] = new RingSums<T> { EvenCos = even.Re, EvenSin = even.Im, OddCos = odd.Re, OddSin = odd.Im };
                }

                legendre.Analyze(_rings.AsSpan(first, count), sums);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Interleave(LaneComplex<T> sums, double* terms)
        {
            for (int lane = 0; lane < T.Count; lane++)
            {
                terms[2 * lane] = ((double*)&sums)[lane];
                terms[(2 * lane) + 1] = ((double*)&sums)[T.Count + lane];
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static LaneComplex<T> Separate(double* terms, int orders)
        {
            LaneComplex<T> sums = default;
            for (int lane = 0; lane < orders; lane++)
            {
                ((double*)&sums)[lane] = terms[2 * lane];
                ((double*)&sums)[T.Count + lane] = terms[(2 * lane) + 1];
            }

            return sums;
        }
    }
}
