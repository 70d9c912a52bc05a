using Starfit.Fitting.Jobs;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Rotations;

namespace Starfit.Fitting.Tests.Expansions;

/// <summary>The texts are how model files hold their kernels: never change them.</summary>
public sealed class StoredKernelTests
{
    private static readonly Dictionary<string, RadialKernel> Stored = new()
    {
        ["""{"$type":"PoissonKernel","h":0.5}"""] = new PoissonKernel(0.5),
        ["""{"$type":"SingularityKernel","h":0.5}"""] = new SingularityKernel(0.5),
        ["""{"$type":"LocalKernel","h":0.25,"lambda":7}"""] = new LocalKernel(0.25, 7),
        ["""{"$type":"GaussianKernel","sigma":2.5}"""] = new GaussianKernel(2.5),
        ["""{"$type":"LegendreKernel","given":[1,0.5]}"""] = new LegendreKernel([1, 0.5]),
        ["""{"$type":"SurfaceKernel","order":2,"positive":true}"""] = new SurfaceKernel(2, Positive: true),
        ["""{"$type":"SobolevKernel","order":2.5}"""] = new SobolevKernel(2.5),
        ["""{"$type":"ValleePoussinKernel","halfwidth":30}"""] = new ValleePoussinKernel(30),
        ["""{"$type":"CharacterKernel","given":[1,0.5]}"""] = new CharacterKernel([1, 0.5]),
        ["""{"$type":"SmoothPart","whole":{"$type":"PoissonKernel","h":0.9},"cut":20}"""] =
            new SmoothPart(new PoissonKernel(0.9), 20),
        ["""{"$type":"SharpPart","part":{"whole":{"$type":"PoissonKernel","h":0.9},"cut":20},"range":0.5,"smooth":[1,2]}"""] =
            new SharpPart(new SmoothPart(new PoissonKernel(0.9), 20), 0.5, [1, 2]),
        ["""{"$type":"RoughPart","whole":{"$type":"SurfaceKernel","order":3},"range":0.5,"smooth":[1,2],"mean_value":4}"""] =
            new RoughPart(new SurfaceKernel(3), 0.5, [1, 2], 4),
    };

    [Fact]
    public void A_stored_kernel_is_read_as_the_one_that_was_written() => Assert.All(Stored, stored =>
    {
        RadialKernel read = JobCodec.Default.Read<RadialKernel>(stored.Key, "kernel");
        Assert.Equal(JobCodec.Default.WritePart(stored.Value), JobCodec.Default.WritePart(read));
    });

    [Fact]
    public void Every_kernel_that_a_model_can_hold_is_among_them() => Assert.Empty(JobCodec.ProductTypes
        .Where(type => type.IsSubclassOf(typeof(RadialKernel)) && !type.IsAbstract)
        .Except(Stored.Values.Select(kernel => kernel.GetType())));
}
