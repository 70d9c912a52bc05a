using System.Runtime.CompilerServices;

namespace Starfit.Numerics.Geometry;

/// <summary>
/// The two signs that a triangulation rests on, exact for the doubles given. Floating point decides where its error bound
/// allows; otherwise the determinant is summed without rounding.
/// </summary>
internal static class Predicates
{
    // Eight roundings, each of at most 2⁻⁵³, lie on any path from the inputs to the determinant.
    private const double ErrorShare = 1e-15;

    /// <summary>+1 if <paramref name="c"/> lies left of the great circle from a to b, −1 if right, 0 if on it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Orientation(in Vec3 a, in Vec3 b, in Vec3 c)
    {
        int sign = FilteredSign(a - c, b - c, c);
        return sign != 0 || a == c || b == c ? sign : ExactSign([a, b, c]);
    }

    /// <summary>
    /// +1 if <paramref name="d"/> lies inside the circle through the counter-clockwise a, b, c; −1 outside, 0 on it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int InCircle(in Vec3 a, in Vec3 b, in Vec3 c, in Vec3 d)
    {
        int sign = FilteredSign(b - a, c - a, d - a);
        return sign != 0 ? sign : ExactSign([b, c, d, c, a, d, a, b, d, b, a, c]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int FilteredSign(Vec3 u, Vec3 v, Vec3 w)
    {
        double yz = u.Y * v.Z;
        double zy = u.Z * v.Y;
        double zx = u.Z * v.X;
        double xz = u.X * v.Z;
        double xy = u.X * v.Y;
        double yx = u.Y * v.X;
        double determinant = (w.X * (yz - zy)) + (w.Y * (zx - xz)) + (w.Z * (xy - yx));
        double bound = ErrorShare * (
            (Math.Abs(w.X) * (Math.Abs(yz) + Math.Abs(zy)))
            + (Math.Abs(w.Y) * (Math.Abs(zx) + Math.Abs(xz)))
            + (Math.Abs(w.Z) * (Math.Abs(xy) + Math.Abs(yx))));
        return determinant > bound ? 1 : determinant < -bound ? -1 : 0;
    }

    /// <summary>The sign of the sum of the determinants of consecutive triples.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int ExactSign(ReadOnlySpan<Vec3> triples)
    {
        var sum = new ExactSum(stackalloc double[8 * triples.Length]);
        for (int i = 0; i < triples.Length; i += 3)
        {
            Vec3 u = triples[i];
            Vec3 v = triples[i + 1];
            Vec3 w = triples[i + 2];
            sum.AddProduct(u.X, v.Y, w.Z);
            sum.AddProduct(u.Y, v.Z, w.X);
            sum.AddProduct(u.Z, v.X, w.Y);
            sum.AddProduct(-u.Z, v.Y, w.X);
            sum.AddProduct(-u.X, v.Z, w.Y);
            sum.AddProduct(-u.Y, v.X, w.Z);
        }

        return sum.Sign;
    }

    /// <summary>A number held as non-zero doubles of rising size whose bits do not overlap.</summary>
    private ref struct ExactSum(Span<double> parts)
    {
        private readonly Span<double> _parts = parts;
        private int _count;

        public readonly int Sign => _count == 0 ? 0 : Math.Sign(_parts[_count - 1]);

        public void AddProduct(double a, double b, double c)
        {
            double high = a * b;
            AddProduct(Math.FusedMultiplyAdd(a, b, -high), c);
            AddProduct(high, c);
        }

        private void AddProduct(double a, double b)
        {
            double high = a * b;
            Add(Math.FusedMultiplyAdd(a, b, -high));
            Add(high);
        }

        private void Add(double carry)
        {
            if (carry == 0)
                return;

            int kept = 0;
            foreach (double part in _parts[.._count])
            {
                double total = carry + part;
                double share = total - carry;
                double lost = (carry - (total - share)) + (part - share);
                if (lost != 0)
                    _parts[kept++] = lost;
                carry = total;
            }

            if (carry != 0)
                _parts[kept++] = carry;
            _count = kept;
        }
    }
}
