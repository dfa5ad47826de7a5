using FsCheck;
using MbirNet.Phantoms;
using MbirNet.Tests.Reference;

namespace MbirNet.Tests.Reconstruction;

/// <summary>The solver's native memory stays within the estimate, and all of it is given back.</summary>
public class MemoryTests
{
    private static readonly ReconstructionOptions Brief = new()
    {
        Prior = new QGgmrf { SigmaX = 1 },
        SigmaY = 1,
        MaxIterations = 3,
        StopThresholdPercent = 0,
    };

    [SeededProperty(60)]
    public void The_estimate_bounds_the_peak(DoNotSize<int> seed)
    {
        var scan = new RandomScan(seed.Item);
        AssertBounded(scan.Geometry, scan.Grid, scan.Slices, Brief with
        {
            Prior = scan.Pick([Brief.Prior, new ProximalPrior(scan.Volume(0, 1)) { SigmaX = 1 }]),
            Weighting = scan.Pick([Weighting.Uniform, Weighting.Emission]),
            CoarseToFine = scan.Pick([true, false]),
            MaxThreads = scan.Pick([1, 2]),
        });
    }

    [Theory]
    [InlineData(FanDetector.Curved, 1.1, 4.1, 1600)]
    [InlineData(FanDetector.Curved, 2, 1.2, 400)]
    [InlineData(FanDetector.Flat, 1.5, 0.3, 79)]
    [InlineData(FanDetector.Flat, 4, 1, 400)]
    public void The_estimate_bounds_the_peak_near_a_source(FanDetector detector, double radii, double pixelSize, int channels)
    {
        var grid = new ImageGrid(130, 130, pixelSize);
        var geometry = new FanBeam(Angles.EvenlySpacedDegrees(0, 360, 100), channels, detector, radii * grid.RoiRadius, 1);
        AssertBounded(geometry, grid, slices: 3, Brief with { MaxThreads = 1 });
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void A_cancelled_run_gives_back_all_its_memory(int level)
    {
        var geometry = new ParallelBeam(Angles.EvenlySpacedDegrees(0, 180, 30), 70);
        Sinogram scan = Phantom.SheppLogan3D(33, 0.05).ToSinogram(geometry, 3);
        using var reconstructor = new Reconstructor(geometry);
        using var stop = new CancellationTokenSource();
        var progress = new InlineProgress<ReconstructionProgress>(pass => (pass.Level == level ? stop : null)?.Cancel());
        NativePeak.Of(() =>
            Assert.ThrowsAny<OperationCanceledException>(() => reconstructor.Reconstruct(scan, Brief, progress, stop.Token)));
    }

    private static void AssertBounded(ScanGeometry geometry, ImageGrid grid, int slices, ReconstructionOptions options)
    {
        using var reconstructor = new Reconstructor(geometry, grid);
        long peak = NativePeak.Of(() => reconstructor.Reconstruct(new(slices, geometry.Views, geometry.Channels), options));
        Assert.InRange(peak, 1, reconstructor.EstimateMemory(slices, options));
    }
}
