using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Bisphere;

/// <summary>Y₁(x)ᵀ·C·Y₂(y) at each node, as a matrix product for each batch of nodes.</summary>
internal sealed unsafe class DirectBisphereTransform<T>(BisphereBasis basis, Nodes nodes, int threads)
    : NodeTransform(nodes.Count, checked((int)basis.Count))
    where T : unmanaged, ILanes<T>
{
    private const int Batch = 168;

    // The adjoint adds up this many partial sums at most, in order, whatever the number of threads.
    private const int MostParts = 16;

    private readonly SphericalHarmonics _first = new(basis.First);
    private readonly SphericalHarmonics _second = new(basis.Second);
    private readonly int _rows = SphericalHarmonics.Count(basis.First);
    private readonly int _columns = SphericalHarmonics.Count(basis.Second);

    public override long Bytes => nodes.Bytes;

    private int Batches => (NodeCount + Batch - 1) / Batch;

    protected override void Forward(double[] coefficients, double[] values) =>
        Threads.For(threads, Batches, NewScratch, (batch, scratch) => Forward(batch * Batch, scratch, coefficients, values));

    protected override void Adjoint(double[] values, double[] coefficients)
    {
        int parts = Math.Clamp(Math.Min(Batches / 8, (1 << 24) / CoefficientCount), 1, MostParts);
        double[][] sums = new double[parts][];
        Threads.For(threads, parts, NewScratch, (part, scratch) =>
        {
            sums[part] = part == 0 ? coefficients : new double[CoefficientCount];
            for (int batch = part; batch < Batches; batch += parts)
                Adjoint(batch * Batch, scratch, values, sums[part]);
        });
        foreach (double[] sum in sums.Skip(1))
            Vectors.Add(coefficients, sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward(int start, Scratch scratch, double[] coefficients, double[] values)
    {
        Tabulate(start, scratch);
        fixed (double* matrix = coefficients)
            scratch.Product.Multiply(
                new(scratch.Half, Batch), new(matrix, _columns), new(scratch.Second, Batch), _rows, Batch, _columns);

        double* sums = stackalloc double[Batch];
        for (int row = 0; row < _rows; row++)
        {
            for (int i = 0, at = row * Batch; i < Batch; i += T.Count, at += T.Count)
                T.Store(T.MultiplyAdd(T.Load(scratch.First + at), T.Load(scratch.Half + at), T.Load(sums + i)), sums + i);
        }

        new Span<double>(sums, Math.Min(Batch, NodeCount - start)).CopyTo(values.AsSpan(start));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Adjoint(int start, Scratch scratch, double[] values, double[] coefficients)
    {
        Tabulate(start, scratch);
        double* weights = stackalloc double[Batch];
        values.AsSpan(start, Math.Min(Batch, NodeCount - start)).CopyTo(new Span<double>(weights, Batch));
        for (int row = 0; row < _rows; row++)
        {
            for (int i = 0, at = row * Batch; i < Batch; i += T.Count, at += T.Count)
                T.Store(T.Load(scratch.First + at) * T.Load(weights + i), scratch.First + at);
        }

        int padded = Scratch.Padded(_columns);
        LaneBlocks.Transpose(scratch.Second, Batch, scratch.Half, padded, padded, Batch);
        fixed (double* matrix = coefficients)
            scratch.Product.Multiply(
                new(matrix, _columns), new(scratch.First, Batch), new(scratch.Half, padded), _rows, _columns, Batch, add: true);
    }

    /// <summary>Both spheres' harmonics as [function][node]. The last node stands in for any that the batch lacks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Tabulate(int start, Scratch scratch)
    {
        double* angles = stackalloc double[2 * T.Count];
        var functions = (T*)scratch.Half;
        for (int sphere = 0; sphere < 2; sphere++)
        {
            double* table = sphere == 0 ? scratch.First : scratch.Second;
            for (int i = 0, count = sphere == 0 ? _rows : _columns; i < Batch; i += T.Count)
            {
                for (int lane = 0; lane < T.Count; lane++)
                {
                    int node = Math.Min(start + i + lane, NodeCount - 1);
                    angles[lane] = nodes[2 * sphere][node];
                    angles[T.Count + lane] = nodes[(2 * sphere) + 1][node];
                }

                (sphere == 0 ? _first : _second).At(T.Load(angles), T.Load(angles + T.Count), functions);
                for (int function = 0; function < count; function++)
                    T.Store(functions[function], table + (function * Batch) + i);
            }
        }
    }

    private Scratch NewScratch() => new(Math.Max(_rows, _columns));

    private sealed class Scratch : IDisposable
    {
        public readonly double* First;
        public readonly double* Second;
        public readonly double* Half;
        private readonly AlignedBuffer _buffer;

        public Scratch(int functions)
        {
            int length = Padded(functions) * Batch;
            _buffer = new AlignedBuffer(3L * length);
            First = _buffer.Start;
            Second = First + length;
            Half = Second + length;
        }

        public MatrixProduct<T> Product { get; } = new();

        public static int Padded(int count) => (count + 3) & ~3;

        public void Dispose()
        {
            _buffer.Dispose();
            Product.Dispose();
        }
    }
}
