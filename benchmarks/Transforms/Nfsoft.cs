using System.Runtime.InteropServices;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Transforms;

namespace Starfit.Benchmarks.Transforms;

/// <summary>
/// A plan of NFFT's transform on SO(3), called through its shared library, with a window of 6 and a grid of 256³.
/// </summary>
internal sealed unsafe class Nfsoft : IDisposable
{
    // The library allocates the nodes, the values and the coefficients. Its inner plan precomputes the window and sorts the
    // nodes.
    private const uint Allocate = (1 << 3) | (1 << 5) | (1 << 6), Direct = (1 << 1) | (1 << 2);
    private const uint Inner = 1 | (1 << 4) | (1 << 6) | (1 << 7) | (1 << 8) | (1 << 10) | (1 << 11) | (1 << 12);

    /// <summary>Where a plan keeps the addresses of those three arrays, in words.</summary>
    private const int CoefficientsField = 2, ValuesField = 3, NodesField = 6;

    private static readonly nint Library =
        NativeLibrary.TryLoad(Environment.GetEnvironmentVariable("STARFIT_NFFT") ?? "libnfft3_threads.so", out nint handle)
            ? handle
            : 0;

    private readonly double** _plan = (double**)NativeMemory.AllocZeroed(1 << 12);
    private readonly int _coefficients, _values;

    public Nfsoft(int degree, Nodes nodes, int threads, bool direct = false)
    {
        _coefficients = 2 * (int)Wigner.Count(degree);
        _values = 2 * nodes.Count;
        if (NativeLibrary.TryGetExport(Library, "omp_set_num_threads", out nint setThreads))
            ((delegate* unmanaged<int, void>)setThreads)(threads);
        ((delegate* unmanaged<double**, int, int, uint, uint, int, int, int, void>)NativeLibrary.GetExport(
            Library, "nfsoft_init_guru_advanced"))(
            _plan, degree, nodes.Count, Allocate | (direct ? Direct : 0), Inner, 6, 1000, 256);
        for (int i = 0; i < 3 * nodes.Count; i++)
            _plan[NodesField][i] = double.DegreesToRadians(nodes[i % 3][i / 3]);
        Call("nfsoft_precompute");
    }

    /// <summary>What is not installed, or null.</summary>
    public static string? Lacks => Library == 0 ? "NFFT's `libnfft3_threads.so`, which `STARFIT_NFFT` may name," : null;

    private Span<double> Coefficients => new(_plan[CoefficientsField], _coefficients);

    private Span<double> Values => new(_plan[ValuesField], _values);

    /// <summary>Numbers are real and imaginary parts in turn. The result lasts until the next call.</summary>
    public Span<double> Forward(ReadOnlySpan<double> coefficients)
    {
        coefficients.CopyTo(Coefficients);
        Call("nfsoft_trafo");
        return Values;
    }

    /// <summary>Values that are not given are zero.</summary>
    public Span<double> Adjoint(ReadOnlySpan<double> values)
    {
        values.CopyTo(Values);
        Values[values.Length..].Clear();
        Call("nfsoft_adjoint");
        return Coefficients;
    }

    public void Dispose()
    {
        Call("nfsoft_finalize");
        NativeMemory.Free(_plan);
    }

    private void Call(string name) => ((delegate* unmanaged<double**, void>)NativeLibrary.GetExport(Library, name))(_plan);
}
