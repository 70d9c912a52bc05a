using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.Common;

namespace Starfit.Cluster.Tests.Rigs;

/// <summary>
/// Each round scales every input block, adds them all up, and releases the scaled ones. The sum scales the next round.
/// </summary>
internal sealed record IterationJob(IReadOnlyList<BlockId> Inputs, int Rounds) : JobSpec
{
    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        double factor = 1;
        List<BlockId> sums = [];
        for (int round = 0; round < Rounds; round++)
        {
            string scale = $"scale/{round}";
            string sum = $"sum '{round}'";
            await context.RunAsync(new Stage(scale, "Scaling", [.. Inputs.Select(input => new ScaleUnit(input, factor))]));
            await context.RunAsync(
                new Stage(sum, "Adding", [new SumUnit([.. Inputs.Select((_, unit) => new BlockId(scale, unit))])]));
            context.Release(scale);
            sums.Add(new BlockId(sum, 0));
            factor = Math.Cos(new BlockReader(context.Read(sums[^1])).NextValue<double>());
        }

        return new JobResult(
            new JsonObject { ["factor"] = factor }, new Dictionary<string, IReadOnlyList<BlockId>> { ["model"] = sums });
    }
}

internal sealed record ScaleUnit(BlockId Input, double Factor) : WorkUnit
{
    public override int? Affinity() => Input.Unit;

    public override IReadOnlyList<byte[]> Run(IUnitContext context) =>
        [new BlockWriter().Add([.. Numbers(context.Read(Input)).Select(x => x * Factor)]).ToBlock()];

    public static double[] Numbers(byte[] block) => new BlockReader(block).Next<double>().ToArray();
}

internal sealed record SumUnit(IReadOnlyList<BlockId> Terms) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context) =>
        [new BlockWriter().AddValue(Terms.Sum(term => ScaleUnit.Numbers(context.Read(term)).Sum())).ToBlock()];
}

/// <summary>Runs the given units, each as a stage of its own.</summary>
internal sealed record StepsJob(params IReadOnlyList<WorkUnit> Steps) : JobSpec
{
    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        if (Steps.Count == 0)
            throw new InputException("The plan has no steps.");
        foreach ((int step, WorkUnit unit) in Steps.Index())
            await context.RunAsync(new Stage($"step {step}", "Stepping", [unit]));
        return new JobResult([], new Dictionary<string, IReadOnlyList<BlockId>>());
    }
}

/// <summary>Runs three stages, releases two, and runs one more unit.</summary>
internal sealed record ReleasingJob(WorkUnit Last) : JobSpec
{
    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        JobResult result = await new StepsJob(new SumUnit([]), new SumUnit([]), new SumUnit([])).RunAsync(context);
        context.Release("step 0");
        context.Release("step 1");
        await context.RunUnitAsync("last", "Ending", Last);
        return result;
    }
}

/// <summary>Claims to need so much memory, and does nothing.</summary>
internal sealed record HungryJob(double Bytes) : JobSpec
{
    public override double UnitMemory() => Bytes;

    public override Task<JobResult> RunAsync(IPlanContext context) => new StepsJob(new SumUnit([])).RunAsync(context);
}

/// <summary>A unit that stays in mid-run while the test does something.</summary>
internal sealed class Pause
{
    private readonly TaskCompletionSource _reached = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _over = new();

    public WorkUnit Unit => ScriptedUnit.Doing(context =>
    {
        _reached.TrySetResult();
        _over.Task.Wait(context.Cancellation);
    });

    public async Task DuringAsync(Func<Task> action)
    {
        await _reached.Task.WaitAsync(Wait.Limit, TestContext.Current.CancellationToken);
        await action();
        _over.SetResult();
    }
}

/// <summary>Does what the test has registered under a key, which works because the test's workers share its process.</summary>
internal sealed record ScriptedUnit(string Key) : WorkUnit
{
    private static readonly ConcurrentDictionary<string, Action<IUnitContext>> Scripts = [];

    public static ScriptedUnit Doing(Action<IUnitContext> script)
    {
        var unit = new ScriptedUnit(Guid.NewGuid().ToString());
        Scripts[unit.Key] = script;
        return unit;
    }

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        Scripts[Key](context);
        return [[1]];
    }
}
