namespace Starfit.Numerics.Common;

internal static class Threads
{
    /// <summary>
    /// Runs numbered items on up to <paramref name="threads"/> threads, each of which has its own scratch. With one thread, as
    /// in a work unit, everything runs on the caller's.
    /// </summary>
    public static void For<TScratch>(int threads, int count, Func<TScratch> create, Action<int, TScratch> item)
    {
        int taken = -1;
        if (Math.Min(threads, count) > 1)
            Parallel.For(0, Math.Min(threads, count), _ => Work());
        else
            Work();

        void Work()
        {
            TScratch scratch = create();
            using var owned = scratch as IDisposable;
            for (int next; (next = Interlocked.Increment(ref taken)) < count;)
                item(next, scratch);
        }
    }

    public static void For(int threads, int count, Action<int> item) => For(threads, count, () => 0, (index, _) => item(index));
}
