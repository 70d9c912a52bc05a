using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;

namespace Starfit.Numerics.LinearAlgebra;

/// <summary>
/// The structure of the Cholesky factor of a sum of element matrices. Each part of a dissection is a front: a supernode that
/// eliminates the unknowns which no element outside it touches, and passes an update on the rest of its unknowns to its parent.
/// </summary>
internal sealed class FrontTree
{
    /// <summary>Marks a row of an element matrix that is not an unknown of the system.</summary>
    public const int Held = -1;

    /// <param name="dissection">The order of the elements.</param>
    /// <param name="elementUnknowns">For each element, the unknown of each of its rows, or <see cref="Held"/>.</param>
    /// <param name="unknownCount">Every unknown below this is in some element.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public FrontTree(NestedDissection dissection, ReadOnlySpan<int> elementUnknowns, int unknownCount)
    {
        Parts = dissection.Parts;
        ElementOrder = dissection.Order;
        ElementSize = elementUnknowns.Length / ElementOrder.Length;
        (FirstPivot, UnknownAt) = CountingSort.Group(FrontOfEachUnknown(elementUnknowns, unknownCount), Parts.Length);

        int[] position = new int[unknownCount];
        for (int i = 0; i < unknownCount; i++)
            position[UnknownAt[i]] = i;
        ElementPositions = new int[elementUnknowns.Length];
        for (int i = 0; i < elementUnknowns.Length; i++)
            ElementPositions[i] = elementUnknowns[i] == Held ? Held : position[elementUnknowns[i]];

        Borders = new int[Parts.Length][];
        int[] scratch = new int[unknownCount];
        int[] seenIn = new int[unknownCount];
        for (int front = 0; front < Parts.Length; front++)
            Borders[front] = Parts[front].Left < 0 ? LeafBorder(front, scratch, seenIn) : MergedBorder(front, scratch);
    }

    public NestedDissection.Part[] Parts { get; }

    public int[] ElementOrder { get; }

    /// <summary>The number of rows of one element matrix.</summary>
    public int ElementSize { get; }

    /// <summary>The unknown at each position of the order of elimination.</summary>
    public int[] UnknownAt { get; }

    /// <summary>For each element, the position of each of its rows, or <see cref="Held"/>.</summary>
    public int[] ElementPositions { get; }

    /// <summary>Front f eliminates the positions from FirstPivot[f] up to FirstPivot[f + 1].</summary>
    public int[] FirstPivot { get; }

    /// <summary>For each front, the later positions that its pivots are coupled to, in rising order.</summary>
    public int[][] Borders { get; }

    public long Bytes => (4L * (ElementPositions.Length + UnknownAt.Length)) + Borders.Sum(border => 48 + (4L * border.Length));

    public ReadOnlySpan<int> PositionsOf(int element) => ElementPositions.AsSpan(element * ElementSize, ElementSize);

    /// <summary>The smallest part that holds all the elements of each unknown.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] FrontOfEachUnknown(ReadOnlySpan<int> elementUnknowns, int unknownCount)
    {
        int[] parent = new int[Parts.Length];
        int[] front = new int[unknownCount];
        int[] lastElement = new int[unknownCount];
        for (int part = Parts.Length - 1; part >= 0; part--)
        {
            (int start, int end, int left, int right) = Parts[part];
            if (left >= 0)
            {
                parent[left] = parent[right] = part;
                continue;
            }

            for (int place = start; place < end; place++)
            {
                foreach (int unknown in elementUnknowns.Slice(ElementOrder[place] * ElementSize, ElementSize))
                {
                    if (unknown != Held)
                    {
                        front[unknown] = part;
                        lastElement[unknown] = Math.Max(lastElement[unknown], place);
                    }
                }
            }
        }

        for (int unknown = 0; unknown < unknownCount; unknown++)
        {
            while (Parts[front[unknown]].End <= lastElement[unknown])
                front[unknown] = parent[front[unknown]];
        }

        return front;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] LeafBorder(int front, int[] scratch, int[] seenIn)
    {
        int count = 0;
        foreach (int element in ElementOrder.AsSpan(Parts[front].Start..Parts[front].End))
        {
            foreach (int position in PositionsOf(element))
            {
                if (position >= FirstPivot[front + 1] && seenIn[position] != front + 1)
                {
                    scratch[count++] = position;
                    seenIn[position] = front + 1;
                }
            }
        }

        int[] border = scratch[..count];
        border.AsSpan().Sort();
        return border;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] MergedBorder(int front, int[] scratch)
    {
        int[] left = Borders[Parts[front].Left];
        int[] right = Borders[Parts[front].Right];
        int count = 0;
        for (int i = 0, j = 0; i < left.Length || j < right.Length;)
        {
            int a = i < left.Length ? left[i] : int.MaxValue;
            int b = j < right.Length ? right[j] : int.MaxValue;
            int least = Math.Min(a, b);
            i += a == least ? 1 : 0;
            j += b == least ? 1 : 0;
            if (least >= FirstPivot[front + 1])
                scratch[count++] = least;
        }

        return scratch[..count];
    }
}
