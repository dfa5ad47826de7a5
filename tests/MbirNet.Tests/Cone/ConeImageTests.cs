using MbirNet.Phantoms;
using MbirNet.Tests.Reference;
using static MbirNet.Tests.Cone.ConeScenes;

namespace MbirNet.Tests.Cone;

public class ConeImageTests
{
    private static readonly ReconstructionOptions Options =
        new() { Prior = new QGgmrf { Sharpness = -0.5 }, StopThresholdPercent = 0.1 };

    [Theory]
    [InlineData("circle", 0.01)]
    [InlineData("helix", 0.01)]
    [InlineData("rolled", 0.02)] // The interpolation rounds the outlines, which are only a pixel wide.
    public void The_projection_of_a_phantoms_voxels_is_near_its_exact_line_integrals(string name, double tolerance)
    {
        ImageGrid fine = new(64, 64, 0.5) { Slices = 48 };
        using var matrix = SystemMatrix.Computed(Named(name), fine);
        Values.AssertClose(
            Values.Of(Egg.ToConeSinogram(Named(name), fine)), Values.Of(matrix.Project(Egg.ToVolume(fine, 48))), tolerance);
    }

    [Theory]
    [InlineData("circle")]
    [InlineData("short")]
    [InlineData("offset")]
    [InlineData("rolled")]
    [InlineData("flat pixels")]
    [InlineData("helix")]
    [InlineData("stack")]
    public void Every_kind_of_scan_gives_the_object(string name)
    {
        using var reconstructor = new Reconstructor(Named(name), Grid);
        ReconstructionResult result = reconstructor.Reconstruct(Egg.ToConeSinogram(Named(name), Grid), Options);
        Assert.InRange(Error(result.Volume), 0, 0.09);
        Assert.InRange(result.Iterations, 1, 30);
    }

    [Theory]
    [InlineData("circle")]
    [InlineData("short")]
    [InlineData("offset")]
    [InlineData("rolled")]
    [InlineData("flat pixels")]
    public void Feldkamps_method_gives_the_object_at_its_level(string name)
    {
        Volume image = FilteredBackProjection.Reconstruct(Egg.ToConeSinogram(Named(name), Grid), Named(name), Grid);
        Assert.InRange(Error(image), 0, 0.17);
        Assert.Equal(0.04, (image[11, 19, 12] + image[12, 19, 12] + image[12, 20, 13] + image[11, 20, 13]) / 4, 0.002);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_end_slices_of_a_long_object_are_as_bright_as_the_middle(bool iterates)
    {
        // The default volume reaches to where the detector's last rows meet the axis.
        var grid = new ImageGrid(32, 32);
        Sinogram rod = Phantom.Disc(13, 0.04).ToConeSinogram(Circle(), grid);
        using var reconstructor = new Reconstructor(Circle(), grid);
        Volume image = iterates
            ? reconstructor.Reconstruct(rod, Options).Volume
            : FilteredBackProjection.Reconstruct(rod, Circle(), grid);

        Assert.Equal(32, image.Slices);
        foreach (int slice in (int[])[0, 1, 16, 30, 31])
            Assert.Equal(1, image.FlatSlice(slice).ToArray().Sum() / (0.04 * Math.PI * 13 * 13), 0.02);
    }

    [Fact]
    public void The_air_beyond_an_object_that_ends_with_the_helix_stays_empty()
    {
        var angles = Angles.EvenlySpacedDegrees(0, 1080, 144);
        ConeBeam helix = Circle() with { Angles = angles, Rows = 24, Heights = SourceHeights.Helix(angles, feed: 12) };
        var rod = new Phantom(new Ellipse(0.04, 13, 13) { RadiusZ = 0.7 });
        Sinogram measured = rod.ToConeSinogram(helix, Grid with { Slices = 60 });
        using var reconstructor = new Reconstructor(helix, Grid with { Slices = 60 });
        Volume image = reconstructor.Reconstruct(measured, Options with { MaxIterations = 5 }).Volume;
        Assert.All([0, 59], slice => Assert.InRange(image.FlatSlice(slice).ToArray().Max(), 0, 0.002));
    }

    [Fact]
    public void The_direction_of_a_helix_is_found_from_the_turns_that_pass_the_object()
    {
        var angles = Angles.EvenlySpacedDegrees(0, 2160, 432);
        ConeBeam helix = Circle() with { Angles = angles, Rows = 24, Heights = SourceHeights.Helix(angles, feed: 18) };
        var reversed = Angles.EvenlySpacedDegrees(0, -2160, 432);
        Sinogram measured = PhotonNoise.Add(Egg.ToConeSinogram(helix with { SourceToDetector = 120 }, Grid), 20_000, seed: 1);
        var scan = new Scan(measured, reversed)
        {
            Geometry = helix with { Angles = reversed, SourceToDetector = 120 },
            HoldsLineIntegrals = true,
        };
        Assert.Equal("reverse", ScanPlan.Create(scan, new() { Auto = true }).Parameters["direction"]);
    }

    [Fact]
    public void Flat_faces_far_from_the_sources_plane_settle_on_the_coarse_levels()
    {
        var grid = new ImageGrid(64, 64, 0.5) { Slices = 48 };
        ConeBeam beam = Circle(64) with { Channels = 76, Rows = 64, ChannelPitch = 1 };
        var discs = new Phantom(((double[])[-0.7, 0.3, 0.7]).Select(z => new Ellipse(0.04, 13, 13) { RadiusZ = 0.1, Z = z }));
        Sinogram measured = PhotonNoise.Add(discs.ToConeSinogram(beam, grid), photons: 10_000, seed: 1);
        using var reconstructor = new Reconstructor(beam, grid);
        Volume After(int iterations) =>
            reconstructor.Reconstruct(measured, Options with { StopThresholdPercent = 0, MaxIterations = iterations }).Volume;
        Assert.InRange(Metrics.Nrmse(After(5), After(120)), 0, 0.01);
    }

    [Fact]
    public void The_image_does_not_depend_on_the_unit_of_length()
    {
        const double Unit = 1.0 / 1024;
        Sinogram measured = Egg.ToConeSinogram(Circle(), Grid);
        using var plain = new Reconstructor(Circle(), Grid);
        using var small = new Reconstructor(
            Circle() with { SourceToDetector = 240 * Unit, ChannelPitch = 2 * Unit }, new(32, 32, Unit) { Slices = 24 });
        double[] scaled = [.. Values.Of(small.Reconstruct(measured, Options).Volume).Select(value => value * Unit)];
        Values.AssertClose(Values.Of(plain.Reconstruct(measured, Options).Volume), scaled, 1e-5);
    }

    [Fact]
    public void Plug_and_play_gives_the_object()
    {
        using var reconstructor = new Reconstructor(Circle(), Grid);
        ReconstructionResult result = PlugAndPlay.Reconstruct(
            reconstructor, Egg.ToConeSinogram(Circle(), Grid), new QGgmrfDenoiser().Denoise, Options with { MaxIterations = 12 });
        Assert.InRange(Error(result.Volume), 0, 0.09);
    }

    [Fact]
    public void A_start_image_is_used_and_keeps_its_values_outside_the_region()
    {
        Volume start = Egg.ToVolume(Grid, 24);
        start[5, 0, 0] = 0.25f;
        using var reconstructor = new Reconstructor(Circle(), Grid);
        Volume image = reconstructor.Reconstruct(Egg.ToConeSinogram(Circle(), Grid),
            Options with { InitialImage = start, MaxIterations = 1 }).Volume;
        Assert.Equal(0.25f, image[5, 0, 0]);
        image[5, 0, 0] = 0;
        Assert.InRange(Error(image), 0, 0.09);
    }

    [Fact]
    public void Data_of_zeros_give_zeros()
    {
        using var reconstructor = new Reconstructor(Circle(), Grid);
        Assert.All(Values.Of(reconstructor.Reconstruct(new(32, 48, 38)).Volume), value => Assert.Equal(0, value));
    }

    [Fact]
    public void A_feed_follows_the_views_whichever_way_they_turn_and_wrap()
    {
        Assert.Equal([-3, -1, 1, 3], SourceHeights.Helix(Angles.FromDegrees([180, 270, 0, 90]), 8).Values.ToArray(), Near);
        Assert.Equal([-3, -1, 1, 3], SourceHeights.Helix(Angles.FromDegrees([0, -90, -180, -270]), 8).Values.ToArray(), Near);

        static bool Near(double one, double other) => Math.Abs(one - other) < 1e-12;
    }

    [Fact]
    public void What_a_cone_cannot_be_or_do_is_refused_by_name()
    {
        static void Refused<T>(string part, Func<object> attempt)
            where T : Exception => Assert.Contains(part, Assert.ThrowsAny<T>(attempt).Message, StringComparison.Ordinal);
        using var reconstructor = new Reconstructor(Circle(), Grid);
        Refused<ArgumentException>("reaches the source", () => new Reconstructor(Circle(), new(300, 300)));
        Refused<ArgumentException>(
            "2 source heights for 48", () => new Reconstructor(Circle() with { Heights = SourceHeights.FromValues([0, 1]) }));
        Refused<ArgumentException>("must have 32", () => reconstructor.Reconstruct(new(31, 48, 38)));
        Refused<ArgumentException>("must have 24", () => reconstructor.Matrix.Project(new(25, 32, 32)));
        Refused<NotSupportedException>("helix", () => FilteredBackProjection.Reconstruct(new(14, 128, 38), Named("helix"), Grid));
        Refused<NotSupportedException>("cone beam", () => SystemMatrix.Create(Circle(), Grid, MatrixStorage.Stored));
        Refused<NotSupportedException>("cone beam", reconstructor.Matrix.ToSparseMatrix);
        Refused<NotSupportedException>(
            "cone beam", () => reconstructor.Reconstruct(new(32, 48, 38), new() { Edges = EdgeConvention.Classic }));
    }
}
