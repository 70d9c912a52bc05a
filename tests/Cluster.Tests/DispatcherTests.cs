using Starfit.Coordinator.Supervision;
using Starfit.Fitting.Jobs;
using Starfit.Storage.Jobs;
using Starfit.Worker.Cluster;

namespace Starfit.Cluster.Tests;

public sealed class DispatcherTests
{
    private static readonly Guid Job = Guid.NewGuid();
    private static readonly Guid A = Guid.NewGuid();
    private static readonly Guid B = Guid.NewGuid();
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    private readonly Dispatcher _dispatcher = new();
    private TimeSpan _now;

    public DispatcherTests()
    {
        Hear(A);
        Hear(B);
    }

    [Fact]
    public void A_worker_that_is_stuck_gets_no_more_while_the_other_does_the_rest()
    {
        Open("s", units: 20);
        List<RunUnit> orders = [.. Assign()];
        for (int i = 0; i < orders.Count; i++)
        {
            if (orders[i].Worker == B)
            {
                Assert.Null(Finish(orders[i]));
                orders.AddRange(Assign());
            }
        }

        RunUnit[] stuck = [.. orders.Where(order => order.Worker == A)];
        Assert.Equal(Enumerable.Range(0, 20), orders.Select(order => order.Unit.Index));
        Assert.Equal(2, stuck.Length);
        Assert.Null(Finish(stuck[0]));
        Assert.Equal(new StageEnd(Job, null), Finish(stuck[1]));
    }

    [Fact]
    public void The_last_units_of_a_stage_wait_for_whoever_is_free_first()
    {
        Open("s", units: 4);
        Assert.Equal([A, B], Assign().Select(order => order.Worker));
    }

    [Fact]
    public void Units_return_to_the_worker_that_ran_their_affinity()
    {
        Open("factor", units: 8, affinity: unit => unit);
        Dictionary<int, Guid> homes = Drain().ToDictionary(order => order.Unit.Index, order => order.Worker);

        Open("solve", units: 8, affinity: unit => 7 - unit);
        Assert.All(Drain(), order => Assert.Equal(homes[7 - order.Unit.Index], order.Worker));
    }

    [Fact]
    public void An_idle_worker_takes_over_a_unit_once_it_has_waited_as_long_as_the_rebuilding_takes()
    {
        Open("factor", units: 1, affinity: _ => 0);
        Assert.Equal(A, Drain().Single().Worker);
        Open("solve", units: 5, affinity: _ => 0);

        Assert.Equal([A, A], Assign().Select(order => order.Worker));
        Assert.True(_dispatcher.IsHoldingBack);
        _now += 0.9 * Second;
        Assert.Empty(Assign());
        _now += 0.1 * Second;
        Assert.Equal(B, Assign().Single().Worker);
    }

    [Fact]
    public void Only_the_unfinished_units_of_a_silent_worker_are_redone()
    {
        Open("s", units: 2);
        IReadOnlyList<RunUnit> orders = Assign();
        Finish(orders[1]);
        _now += Dispatcher.Silence;
        Hear(B);

        Assert.Equal([A], _dispatcher.SilentWorkers(_now));
        _dispatcher.Remove(A, _now);
        Assert.Equal([orders[0] with { Worker = B }], Assign());

        // The lost worker was only slow: its result ends the stage, and the doubled one changes nothing.
        Assert.NotNull(Finish(orders[0]));
        Assert.Null(Finish(orders[0] with { Worker = B }));
    }

    [Fact]
    public void An_order_is_sent_again_only_when_it_cannot_still_be_on_its_way()
    {
        Open("s", units: 2);
        IReadOnlyList<RunUnit> orders = Assign();
        Hear(A);
        Assert.Empty(Assign());

        _now += Dispatcher.Transit;
        Hear(A);
        Hear(B, orders[1].Unit);
        Assert.Equal([orders[0]], Assign());
    }

    [Fact]
    public void Interruptions_are_retried_without_end_and_unexpected_failures_a_few_times()
    {
        Open("s", units: 1);
        for (int i = 0; i < 2 * Dispatcher.Tries; i++)
            Assert.Null(EndNext(UnitOutcome.Interrupted, null));
        var failure = new JobFailure(JobFailure.Unexpected, "No memory.");
        for (int i = 1; i < Dispatcher.Tries; i++)
            Assert.Null(EndNext(UnitOutcome.Failed, failure));
        Assert.EndsWith("No memory.", EndNext(UnitOutcome.Failed, failure).Failure.Message);
        Assert.Empty(Assign());

        StageEnd EndNext(UnitOutcome outcome, JobFailure cause)
        {
            RunUnit order = Assign().Single();
            StageEnd end = _dispatcher.End(new UnitEnded(order.Worker, order.Unit, outcome, Second, cause), _now);
            Assert.Empty(Assign());
            _now += 10 * Second;
            return end;
        }
    }

    [Fact]
    public void A_small_job_gets_the_next_free_place_ahead_of_a_large_one()
    {
        Open("s", units: 100);
        IReadOnlyList<RunUnit> orders = Assign();
        var small = Guid.NewGuid();
        _dispatcher.Open(small, "s", new Dictionary<int, int?> { [0] = null });

        Finish(orders[0]);
        Assert.Equal(small, Assign().Single().Unit.Job);
    }

    [Fact]
    public void Jobs_take_turns_where_there_are_more_of_them_than_places()
    {
        _dispatcher.Remove(B, _now);
        Guid[] jobs = [.. Enumerable.Range(0, 5).Select(_ => Guid.NewGuid())];
        foreach (Guid job in jobs)
            _dispatcher.Open(job, "s", Enumerable.Range(0, 50).ToDictionary(unit => unit, _ => (int?)null));

        List<RunUnit> orders = [.. Assign()];
        for (int i = 0; orders.Count < 10; i++)
        {
            Finish(orders[i]);
            orders.AddRange(Assign());
        }

        Assert.Equal([.. jobs, .. jobs], orders.Select(order => order.Unit.Job));
    }

    [Fact]
    public void A_straggler_is_doubled_once_and_the_first_result_ends_the_stage()
    {
        Open("s", units: 2);
        IReadOnlyList<RunUnit> orders = Assign();
        _dispatcher.End(new UnitEnded(B, orders[1].Unit, UnitOutcome.Done, 4 * Second), _now);

        Assert.Empty(_dispatcher.DoubleStragglers(7 * Second));
        RunUnit second = Assert.Single(_dispatcher.DoubleStragglers(8 * Second));
        Assert.Equal(orders[0] with { Worker = B }, second);
        Hear(Guid.NewGuid());
        Assert.Empty(_dispatcher.DoubleStragglers(2 * Dispatcher.BlindLag));

        _dispatcher.Remove(A, _now);
        Assert.Empty(Assign());
        Assert.Equal(new StageEnd(Job, null), Finish(second));
    }

    [Fact]
    public void A_draining_worker_gets_nothing_more_not_even_its_own()
    {
        Open("factor", units: 1, affinity: _ => 0);
        Assert.Equal(A, Drain().Single().Worker);
        _dispatcher.Hear(new WorkerStatus(A, "w", 1, [], []) { Draining = true }, _now);

        Open("solve", units: 3, affinity: _ => 0);
        Assert.Equal([B, B, B], Drain().Select(order => order.Worker));
    }

    [Fact]
    public void A_unit_that_every_worker_dies_with_fails_its_job()
    {
        Open("s", units: 1);
        List<StageEnd> ends = [];
        for (int loss = 0; loss < Dispatcher.MostLosses; loss++)
        {
            Assert.Empty(ends);
            Guid victim = Assign().Single().Worker;
            ends.AddRange(_dispatcher.CountLosses(victim));
            _dispatcher.Remove(victim, _now);
            Hear(Guid.NewGuid());
        }

        Assert.Contains("lost", Assert.Single(ends).Failure.Message);
        Assert.Empty(Assign());
    }

    private void Hear(Guid worker, params UnitId[] units) => _dispatcher.Hear(new WorkerStatus(worker, "w", 1, units, []), _now);

    private void Open(string stage, int units, Func<int, int?> affinity = null) =>
        _dispatcher.Open(Job, stage, Enumerable.Range(0, units).ToDictionary(unit => unit, affinity ?? (_ => null)));

    private IReadOnlyList<RunUnit> Assign() => _dispatcher.Assign(_now);

    private StageEnd Finish(RunUnit order) =>
        _dispatcher.End(new UnitEnded(order.Worker, order.Unit, UnitOutcome.Done, Second), _now);

    /// <summary>Finishes every order in turn, and returns them all.</summary>
    private List<RunUnit> Drain()
    {
        List<RunUnit> orders = [.. Assign()];
        for (int i = 0; Finish(orders[i]) is null; i++)
            orders.AddRange(Assign());
        return orders;
    }
}
