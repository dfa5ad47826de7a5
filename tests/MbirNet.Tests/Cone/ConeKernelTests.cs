using FsCheck;
using MbirNet.Numerics;
using MbirNet.Phantoms;
using MbirNet.Projection;
using MbirNet.Tests.Reference;

namespace MbirNet.Tests.Cone;

[Trait("Category", "Kernels")]
public class ConeKernelTests
{
    private static readonly ParallelDriver Driver = new(null, default);

    [SeededProperty(80)]
    public void Both_projections_match_the_exact_matrix(DoNotSize<int> seed) => AssertExact(new(seed.Item));

    [SeededProperty(25)]
    public void So_do_those_of_lines_that_are_cut_into_runs(DoNotSize<int> seed) =>
        AssertExact(new(seed.Item, longestSide: 3, mostSlices: 801));

    [SeededProperty(40)]
    public void So_do_those_of_rows_and_slices_of_about_one_height(DoNotSize<int> seed) =>
        AssertExact(new(seed.Item, longestSide: 5, mostSlices: 400, matchedHeights: true));

    [SeededProperty(40)]
    public void Back_projection_is_the_transpose_at_any_roll(DoNotSize<int> seed)
    {
        var scan = new RandomCone(seed.Item);
        double roll = scan.Pick([0, 1.5, -30]);
        var (image, data) = (scan.Volume(0, 1), scan.Sinogram(0, 1));
        foreach (VectorWidth width in RandomScan.Widths)
        {
            ConeMatrix matrix = scan.Matrix(width, roll);
            double[] projected = Values.Of(matrix.Project(image, Driver));
            double back = Values.Dot(Values.Of(image), Values.Of(matrix.BackProject(data, Driver)));
            Assert.Equal(Values.Dot(projected, Values.Of(data)), back, 1e-4 * projected.Sum(Math.Abs));
        }
    }

    [SeededProperty(40)]
    public void An_extent_holds_every_ray_through_its_slices_and_every_voxel_on_those(DoNotSize<int> seed)
    {
        const int Beyond = 30;
        var scan = new RandomCone(seed.Item, longestSide: 5, mostSlices: 19);
        int slices = scan.Grid.Slices!.Value, pixels = scan.Grid.Rows * scan.Grid.Columns;
        int rowLength = scan.Geometry.Views * scan.Geometry.Channels;
        var wanted = new MbirNet.Projection.Interval(slices / 3, 1 + (slices / 4));
        ConeExtent extent = scan.Matrix(VectorWidths.Best).Extent(wanted);

        var exact = new ExactCone(scan.Geometry, scan.Grid with { Slices = slices + (2 * Beyond) });
        IEnumerable<int> RaysThrough(int slice) => Enumerable.Range((slice + Beyond) * pixels, pixels).SelectMany(exact.Column)
            .Where(entry => entry.Value > 1e-4 * scan.Grid.PixelSize).Select(entry => entry.Measurement);
        bool IsUsed(int ray) => extent.IsSeen && ray / rowLength >= extent.Rows.First && ray / rowLength < extent.Rows.End
            && extent.Views.Contains(ray % rowLength / scan.Geometry.Channels);
        Assert.True(Enumerable.Range(wanted.First, wanted.Count).SelectMany(RaysThrough).All(IsUsed));
        IEnumerable<int> leftOut = Enumerable.Range(-Beyond, slices + (2 * Beyond)).Except(
            Enumerable.Range(extent.Slices.First, extent.Slices.Count));
        Assert.DoesNotContain(leftOut.SelectMany(RaysThrough), IsUsed);
    }

    [Fact]
    public void A_far_source_gives_the_parallel_beam()
    {
        var angles = Angles.EvenlySpacedDegrees(0, 180, 15);
        var grid = new ImageGrid(20, 20) { Slices = 9 };
        Volume image = Phantom.SheppLogan3D(10).ToVolume(grid, 9);
        using var cone = SystemMatrix.Computed(new ConeBeam(angles, 24, 9, sourceToDetector: 1e7, magnification: 1), grid);

        // A fan's channels run the other way, which half a turn undoes.
        using var parallel = SystemMatrix.Computed(new ParallelBeam(Angles.EvenlySpacedDegrees(180, 360, 15), 24), grid);
        Values.AssertClose(Values.Of(parallel.Project(image)), Values.Of(cone.Project(image)), 1e-4);
    }

    [Fact]
    public void The_central_row_of_an_upright_prism_is_the_flat_fan()
    {
        var cone = new ConeBeam(Angles.EvenlySpacedDegrees(0, 360, 15), 40, 7, 120, 2) { ChannelPitch = 1.5, CenterOffset = 2.3 };
        var grid = new ImageGrid(20, 20) { Slices = 8 };
        Volume prism = Phantom.SheppLogan(10).ToVolume(grid, 8);
        using SystemMatrix whole = SystemMatrix.Computed(cone, grid), fan = SystemMatrix.Computed(cone.Fan, grid);
        Values.AssertClose(
            Values.Of(fan.Project(prism.SliceRange(0, 1))), Values.Of(whole.Project(prism).SliceRange(3, 1)), 1e-5);
    }

    private static void AssertExact(RandomCone scan)
    {
        var exact = new ExactCone(scan.Geometry, scan.Grid);
        var (image, data) = (scan.Volume(-0.3, 1), scan.Sinogram(-0.3, 1));
        double[] projected = exact.Project(Values.Of(image)), back = exact.BackProject(Values.Of(data));
        foreach (VectorWidth width in RandomScan.Widths)
        {
            Values.AssertClose(projected, Values.Of(scan.Matrix(width).Project(image, Driver)), 1e-4);
            Values.AssertClose(back, Values.Of(scan.Matrix(width).BackProject(data, Driver)), 1e-4);
        }
    }
}
