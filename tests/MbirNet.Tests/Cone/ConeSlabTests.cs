using MbirNet.Phantoms;
using MbirNet.Tests.Reference;

namespace MbirNet.Tests.Cone;

public sealed class ConeSlabTests : IDisposable
{
    private const int Slices = 64;

    private static readonly ImageGrid Grid = new(32, 32) { Slices = Slices };
    private static readonly ConeBeam Beam = ConeScenes.Circle() with { Rows = 76 };
    private static readonly Sinogram Measured =
        PhotonNoise.Add(ConeScenes.Egg.ToConeSinogram(Beam, Grid), photons: 20_000, seed: 1);
    private static readonly ReconstructionOptions Options = new() { Weighting = Weighting.TransmissionRoot, MaxThreads = 2 };

    private readonly TempFolder folder = new();
    private readonly Reconstructor reconstructor = new(Beam, Grid);
    private readonly Volume image = new(Slices, 32, 32);

    public void Dispose()
    {
        folder.Dispose();
        reconstructor.Dispose();
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_least_budget_gives_the_whole_volume_within_it_and_leaves_no_file(bool iterates)
    {
        SlabReconstructor slabs = Create(iterates, folder.Root);
        Volume whole = Whole(slabs);
        SlabPlan plan = slabs.Plan(Slices, memoryBytes: 0);
        long budget = slabs.EstimateMemory(plan);
        Assert.InRange(NativePeak.Of(() => slabs.Run(plan, Read, Keep, memoryBytes: budget)), 1, budget - (1 << 20));
        AssertNoSeam(whole, iterates ? 0.005 : 1e-5);
        Assert.Empty(Directory.GetFileSystemEntries(folder.Root));
    }

    [Fact]
    public void Shards_leave_no_seam()
    {
        SlabReconstructor slabs = Create(iterates: true, scratch: null);
        Volume whole = Whole(slabs);
        var plan = new SlabPlan(Slices, depth: 8, overlap: 0);
        for (int shard = 0; shard < 3; shard++)
            slabs.Run(plan, Read, Keep, plan.Shard(shard, 3));
        AssertNoSeam(whole, 0.005);
    }

    [Fact]
    public void A_run_that_is_stopped_goes_on_from_its_scratch_files()
    {
        SlabReconstructor slabs = Create(iterates: true, folder.Root);
        Volume whole = Whole(slabs);
        SlabPlan plan = slabs.Plan(Slices, memoryBytes: 0);
        long budget = slabs.EstimateMemory(plan) * 5 / 4;
        using var stop = new CancellationTokenSource();
        int before = 0, after = 0;
        var stopping = new InlineProgress<double>(_ =>
        {
            if (Directory.GetFiles(folder.Root, "checkpoint", SearchOption.AllDirectories).Length > 0 && ++before == 3)
                stop.Cancel();
        });
        Assert.ThrowsAny<OperationCanceledException>(() => slabs.Run(plan, Read, Keep, null, budget, stopping, stop.Token));

        int iterations = 0;
        void Count(Slab slab, ReconstructionResult result)
        {
            iterations = result.Iterations;
            Keep(slab, result);
        }

        slabs.Run(plan, Read, Count, null, budget, new InlineProgress<double>(_ => after++));
        Assert.Equal(before + after, iterations);
        AssertNoSeam(whole, 0.005);
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(4, true)]
    public void The_estimate_bounds_a_reconstruction_in_memory(int threads, bool proximal)
    {
        ReconstructionOptions options = Options with
        {
            MaxThreads = threads,
            MaxIterations = 1,
            Prior = proximal ? new ProximalPrior(image) : Options.Prior,
        };

        // The estimate's first mebibyte is for small managed things.
        long estimate = reconstructor.EstimateMemory(Slices, options) - (1 << 20);
        Assert.InRange(NativePeak.Of(() => reconstructor.Reconstruct(Measured, options)), estimate / 2, estimate);
    }

    private static SlabInput Read(int first, int count, CancellationToken cancellationToken) =>
        new(Measured.SliceRange(first, count));

    private SlabReconstructor Create(bool iterates, string? scratch) => iterates
        ? new(reconstructor, Options, SlabInput.Sample(Read, Beam.Rows)) { ScratchFolder = scratch }
        : new(Beam, Grid, new FbpOptions { MaxThreads = 2 }) { ScratchFolder = scratch };

    private void Keep(Slab slab, ReconstructionResult result)
    {
        for (int slice = 0; slice < slab.Slices; slice++)
            result.Volume.FlatSlice(slice).CopyTo(image.FlatSlice(slab.FirstSlice + slice));
    }

    private static Volume Whole(SlabReconstructor slabs)
    {
        Volume? whole = null;
        slabs.Run(slabs.Plan(Slices, long.MaxValue), Read, (_, result) => whole = result.Volume);
        return whole!;
    }

    /// <summary>Each slice is held to the brightest, since some are all but empty.</summary>
    private void AssertNoSeam(Volume whole, double tolerance)
    {
        double[][] expected = [.. Enumerable.Range(0, Slices).Select(slice => Values.Of(whole.SliceRange(slice, 1)))];
        double size = Math.Sqrt(expected.Max(slice => Values.Dot(slice, slice)));
        for (int slice = 0; slice < Slices; slice++)
        {
            double[] difference = [.. Values.Of(image.SliceRange(slice, 1)).Zip(expected[slice], (one, other) => one - other)];
            Assert.InRange(Math.Sqrt(Values.Dot(difference, difference)) / size, 0, tolerance);
        }
    }
}
