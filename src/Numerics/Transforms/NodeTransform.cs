namespace Starfit.Numerics.Transforms;

/// <summary>
/// The matrix Y that holds the functions of a basis at some nodes, one row a node. It may be used from several threads at
/// once, and its results do not depend on how many threads it uses itself.
/// </summary>
internal abstract class NodeTransform(int nodeCount, int coefficientCount) : IDisposable
{
    public int NodeCount => nodeCount;

    public int CoefficientCount => coefficientCount;

    /// <summary>The memory that it holds between calls.</summary>
    public abstract long Bytes { get; }

    /// <summary>Y·coefficients: the values of an expansion at the nodes.</summary>
    public double[] Forward(double[] coefficients)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(coefficients.Length, coefficientCount);
        double[] values = GC.AllocateUninitializedArray<double>(nodeCount);
        Forward(coefficients, values);
        return values;
    }

    /// <summary>Yᵀ·values: for each function, its sum over the nodes with these weights.</summary>
    public double[] Adjoint(double[] values)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, nodeCount);
        double[] coefficients = new double[coefficientCount];
        Adjoint(values, coefficients);
        return coefficients;
    }

    /// <summary>Frees its memory at once. A transform that is merely dropped frees it at a later collection.</summary>
    public virtual void Dispose()
    {
    }

    /// <summary>Overwrites every value.</summary>
    protected abstract void Forward(double[] coefficients, double[] values);

    /// <summary>The coefficients start at zero.</summary>
    protected abstract void Adjoint(double[] values, double[] coefficients);
}
