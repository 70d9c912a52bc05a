using Starfit.Engine.Planning;
using Starfit.Engine.Running;

namespace Starfit.Fitting.Tests.Running;

public sealed class ObjectCacheTests
{
    private static readonly Guid Job = Guid.NewGuid();
    private static readonly Guid OtherJob = Guid.NewGuid();

    private readonly ObjectCache _cache = new(budget: 1000);

    [Fact]
    public void A_cycle_over_more_than_fits_keeps_the_hits_of_what_fits_and_the_small_first_object()
    {
        Assert.False(Hits(Job, "mesh", 10));
        int[] hits = [.. Enumerable.Range(0, 6).Select(_ => Round(Job, "factor", count: 20))];

        Assert.Equal([0, 9, 9, 9, 9, 9], hits);
        Assert.True(Hits(Job, "mesh", 10));
        Assert.Equal(910, _cache.Bytes);
    }

    [Fact]
    public void Objects_of_a_phase_that_is_over_give_way_to_those_still_asked_for()
    {
        Round(Job, "trial", count: 10);
        Assert.Equal([0, 0, 0, 10, 10], Enumerable.Range(0, 5).Select(_ => Round(Job, "final", count: 10)));
    }

    [Fact]
    public void Two_jobs_end_up_with_equal_shares()
    {
        for (int round = 0; round < 2; round++)
        {
            Round(Job, "factor", count: 10);
            Round(OtherJob, "factor", count: 10);
        }

        Assert.Equal((5, 5), (Round(Job, "factor", count: 10), Round(OtherJob, "factor", count: 10)));
    }

    [Fact]
    public void Threads_that_ask_together_share_one_creation()
    {
        int creations = 0;
        using var asking = new CountdownEvent(4);
        var results = new Thing[4];
        Thread[] threads = [.. Enumerable.Range(0, 4).Select(i => new Thread(() =>
        {
            asking.Signal();
            results[i] = _cache.GetOrCreate(Job, "key", () =>
            {
                asking.Wait();
                return new Thing(Interlocked.Increment(ref creations));
            });
        }))];
        Array.ForEach(threads, thread => thread.Start());
        Array.ForEach(threads, thread => thread.Join());

        Assert.All(results, result => Assert.Same(results[0], result));
        Assert.Equal(1, creations);
    }

    [Fact]
    public void A_failure_is_not_kept()
    {
        Assert.Throws<FormatException>(() => _cache.GetOrCreate<Thing>(Job, "key", () => throw new FormatException()));
        Assert.False(Hits(Job, "key", 1));
        Assert.True(Hits(Job, "key", 1));
    }

    [Fact]
    public void Dropping_frees_one_job_only_with_what_it_was_still_creating()
    {
        Hits(Job, "a/1", 100);
        Hits(Job, "b/1", 10);
        Hits(OtherJob, "a/1", 1);

        _cache.Drop(Job, "a/");
        Assert.Equal(11, _cache.Bytes);
        _cache.GetOrCreate(Job, "late", () =>
        {
            _cache.Drop(Job);
            return new Thing(100);
        });
        Assert.Equal(1, _cache.Bytes);
    }

    private int Round(Guid job, string prefix, int count) =>
        Enumerable.Range(0, count).Count(i => Hits(job, $"{prefix} {i}", 100));

    private bool Hits(Guid job, string key, long bytes)
    {
        var fresh = new Thing(bytes);
        return !ReferenceEquals(fresh, _cache.GetOrCreate(job, key, () => fresh));
    }

    private sealed record Thing(long Bytes) : ICacheable;
}
