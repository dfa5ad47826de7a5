using MbirNet.Numerics;
using MbirNet.Phantoms;
using MbirNet.Scans;

namespace MbirNet.Tests.Scans;

public class RollTests
{
    private static readonly ScanSettings Direct = new() { Method = ReconstructionMethod.Fbp };

    [Theory]
    [InlineData(180, 2.5)]
    [InlineData(180, -4)]
    [InlineData(360, 2.5)]
    public void A_rolled_axis_is_named_and_measured_and_its_twin_is_not(double turn, double roll)
    {
        GrainScan twin = GrainScan.Parallel(rows: 32, degrees: turn), rolled = twin with { RollDegrees = roll };
        Scan scan = rolled.ToScan();

        Assert.Empty(ScanPlan.Create(twin.ToScan(), Direct).Findings);
        Assert.Contains("axis-rolled", GrainScan.Codes(ScanPlan.Create(scan, Direct)));
        var plan = ScanPlan.Create(scan, Direct with { FindRoll = true });
        Assert.Empty(plan.Findings);
        Assert.Equal(roll, (double)plan.Parameters["roll"], tolerance: 0.15);
        Assert.Equal(twin.Geometry.CenterChannel, plan.Geometry.CenterChannel, tolerance: 0.1);
    }

    [Fact]
    public void A_skipped_view_takes_no_part_in_the_fit()
    {
        GrainScan rolled = GrainScan.Parallel(rows: 32) with { RollDegrees = 3 };
        Sinogram counts = PhotonNoise.Counts(rolled.LineIntegrals(), rolled.Photons, seed: 1);
        for (int row = 0; row < counts.Slices; row++)
            counts.Slice(row).GetRowSpan(0)[..(counts.Channels / 2)].Fill(5);

        var plan = ScanPlan.Create(rolled.ToScan(counts), Direct with { FindRoll = true, SkipViews = [0] });
        Assert.Equal(3, (double)plan.Parameters["roll"], tolerance: 0.5);
    }

    [Fact]
    public void With_the_roll_mended_the_image_is_as_good_as_its_twins_and_the_printed_options_repeat_it()
    {
        GrainScan twin = GrainScan.Parallel(rows: 24), rolled = twin with { RollDegrees = 3 };
        Scan scan = rolled.ToScan();
        var found = ScanPlan.Create(scan, Direct with { FindRoll = true });
        var (roll, center) = ((double)found.Parameters["roll"], (double)found.Parameters["center"]);
        var given = ScanPlan.Create(scan, Direct with { RollDegrees = roll, Center = center });

        double best = twin.Error(ScanPlan.Create(twin.ToScan(), Direct));
        Assert.InRange(rolled.Error(found), 0, 1.15 * best);
        Assert.InRange(rolled.Error(ScanPlan.Create(scan, Direct)), 1.3 * best, 1);
        AssertSame(found.Prepared.ReadRows(0, 24).Attenuation, given.Prepared.ReadRows(0, 24).Attenuation);
    }

    [Fact]
    public void Rolled_and_shifted_rows_are_the_same_however_the_scan_is_cut()
    {
        const int Rows = 40;
        GrainScan truth = GrainScan.Parallel(views: 8, rows: Rows);
        Sinogram counts = PhotonNoise.Counts(truth.LineIntegrals(), truth.Photons, seed: 1);
        counts[17, 3, 50] = float.NaN;
        PreparedScan prepared = ScanPlan.Create(
            truth.ToScan(counts),
            Direct with { RollDegrees = -7, Center = 33.2, Shifts = [0, 1.5, -2.25, 3, 0, 0.1, -90, 0] }).Prepared;
        var whole = prepared.ReadRows(0, Rows);

        Assert.Single(whole.Weights!.ToSliceViewChannelArray().Cast<float>(), weight => weight == 0);
        foreach (var (first, count) in new[] { (0, 1), (5, 9), (18, 3), (31, 9) })
        {
            var part = prepared.ReadRows(first, count);
            AssertSame(whole.Attenuation.SliceRange(first, count), part.Attenuation);
            AssertSame(whole.Weights.SliceRange(first, count), part.Weights ?? Sinogram.OnesLike(part.Attenuation));
        }
    }

    [Fact]
    public void Resampling_is_exact_for_a_quadratic_view()
    {
        static float Picture(double row, double channel) =>
            (float)((0.01 * row * row) + (0.02 * row * channel) - (0.3 * channel));
        var frame = new DetectorFrame(10, 9.5, 1.25) { Roll = 0.05 };
        var block = new RowBlock([.. Enumerable.Range(0, 20)], new(20, 1, 24));
        for (int pixel = 0; pixel < 20 * 24; pixel++)
            block.Values[pixel / 24, 0, pixel % 24] = Picture(pixel / 24, pixel % 24);
        new RollResampling(frame, 20, 24).Apply(block, new ParallelDriver(1, default));

        // A point t across and s up lands at center + t·cos ρ + s·sin ρ, and center row + s·cos ρ − t·sin ρ, in lengths.
        double t = 6, s = 3.5 * 1.25;
        var (sine, cosine) = Math.SinCos(0.05);
        float expected = Picture(9.5 + (((s * cosine) - (t * sine)) / 1.25), 10 + (t * cosine) + (s * sine));
        Assert.Equal(expected, block.Values[13, 0, 16], tolerance: 1e-4);
    }

    [Theory]
    [InlineData(360, 0)]
    [InlineData(200, 0)]
    [InlineData(1080, 16)]
    [InlineData(1080, 32)]
    public void Opposite_rays_give_the_centre_and_roll_of_a_cone(double turn, double feed)
    {
        var angles = Angles.EvenlySpacedDegrees(0, turn, (int)(turn / 4));
        SourceHeights? heights = feed == 0 ? null : SourceHeights.Helix(angles, feed);
        GrainScan truth = GrainScan.Cone(angles, rows: 32, heights) with { RollDegrees = -2 };
        var reader = new WholeViews(truth.ToScan(), MbirNet.Preprocessing.InputKind.Counts);
        var views = new OppositeViews(truth.Geometry, truth.Rows, reader.Read);
        MirrorFit fit = MirrorFit.Of(views, new(31.5, 15.5, 1), null, isReversed: false, longestSide: 512)!;

        Assert.Equal(-2, double.RadiansToDegrees(fit.Frame.Roll), tolerance: 0.25);
        Assert.InRange(double.RadiansToDegrees(fit.RollError), 0, 0.25);
        Assert.Equal(truth.Geometry.CenterChannel, fit.Frame.Center, tolerance: 0.1);
    }

    [Fact]
    public void Layers_across_the_axis_do_not_shrink_the_roll()
    {
        var angles = Angles.EvenlySpacedDegrees(0, 720, 180);
        var helix = new ConeBeam(angles, 64, 24, 400, 2) { ChannelPitch = 2, Heights = SourceHeights.Helix(angles, 8) };
        var discs = new Phantom(Enumerable.Range(-3, 7).Select(z => new Ellipse(0.02, 22, 22) { RadiusZ = 0.1, Z = z / 3.5 }));
        Sinogram lines = discs.ToConeSinogram(helix with { RollDegrees = 2 }, new(64, 64) { Slices = 56 });
        var reader = new WholeViews(new(lines, angles), MbirNet.Preprocessing.InputKind.Attenuation);
        MirrorFit fit = MirrorFit.Of(new(helix, 24, reader.Read), DetectorFrame.Of(helix), null, isReversed: false, 512)!;

        Assert.Equal(2, double.RadiansToDegrees(fit.Frame.Roll), tolerance: 0.1);
    }

    [Fact]
    public void A_roll_that_the_scan_records_is_applied_to_a_fan_of_its_rows()
    {
        GrainScan truth = GrainScan.Fan(views: 60, rows: 12) with { RollDegrees = 2 };
        var recorded = new ConeBeam(truth.Geometry.Angles, 64, 12, 300, 2) { ChannelPitch = 2, RollDegrees = 2 };
        var plan = ScanPlan.Create(
            truth.ToScan() with { Geometry = recorded }, Direct with { Scanner = new() { Beam = BeamKind.FanFlat } });

        Assert.Equal("2°, as the file says", plan.Decisions.Single(decision => decision.Topic == "Roll").Text);
        Assert.DoesNotContain("axis-rolled", GrainScan.Codes(plan));
    }

    [Fact]
    public void A_roll_that_cannot_be_measured_is_said_to_be_so_only_when_it_is_asked_for()
    {
        Scan scan = GrainScan.Parallel(rows: 12, degrees: 120).ToScan();

        Assert.Contains("roll-unknown", GrainScan.Codes(ScanPlan.Create(scan, Direct with { FindRoll = true })));
        Assert.DoesNotContain("roll-unknown", GrainScan.Codes(ScanPlan.Create(scan, Direct)));
    }

    private static void AssertSame(Sinogram expected, Sinogram actual) =>
        Assert.Equal(expected.ToSliceViewChannelArray(), actual.ToSliceViewChannelArray());
}
