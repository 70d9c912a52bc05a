using Starfit.Benchmarks.Running;
using Starfit.Numerics.Simd;

namespace Starfit.Benchmarks.Kernels;

/// <summary>An inner loop, with a problem like those that it meets in real work. It runs on one thread.</summary>
internal abstract class HotKernel
{
    public abstract string Title { get; }

    /// <summary>Its work is counted in bytes read and written, and not in floating-point operations.</summary>
    public virtual bool MovesBytes => false;

    /// <summary>Useful work a second, at the best width. Padding does not count; a multiply-add counts twice.</summary>
    public double Rate()
    {
        var measurement = new Measurement(this);
        SimdWidth.Best.Run(ref measurement);
        return measurement.Rate;
    }

    protected static double Rate(double work, Action run) => work / Clock.Best(run, forSeconds: 0.25);

    protected abstract double Rate<T>()
        where T : unmanaged, ILanes<T>;

    private struct Measurement(HotKernel kernel) : IKernel
    {
        public double Rate { get; private set; }

        public void Run<T>()
            where T : unmanaged, ILanes<T> => Rate = kernel.Rate<T>();
    }
}
