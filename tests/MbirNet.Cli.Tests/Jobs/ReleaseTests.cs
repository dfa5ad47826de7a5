using System.Runtime.Intrinsics;
using System.Text.Json.Nodes;
using MbirNet.Formats;
using MbirNet.Formats.Classic;
using MbirNet.Phantoms;

namespace MbirNet.Cli.Tests.Jobs;

/// <summary>What a release wrote, by tests/Fixtures/write-fixtures, opens whole.</summary>
public abstract class ReleaseTests : IDisposable
{
    private const string Model =
        "--sharpness -2 --weights transmission --no-positivity --ring-width 3 --dark 2 --size 10" +
        " --stop-threshold 0.001 --overlap 4";

    private readonly TempFolder folder = new();

    protected ReleaseTests(string version)
    {
        string fixtures = Path.Combine(Repository.Root, "tests", "Fixtures", version);
        foreach (string file in Directory.GetFiles(fixtures, "*", SearchOption.AllDirectories))
        {
            string copy = folder[Path.GetRelativePath(fixtures, file)];
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }
    }

    private ScanGeometry ClassicScanner => SinogramParameters.Read(folder["classic/s"]).Geometry;

    public void Dispose()
    {
        folder.Dispose();
        GC.SuppressFinalize(this);
    }

    [Theory]
    [InlineData("resumed.npy", "--resume", 0)]
    [InlineData("resumed.npy", "--shard 1/2", 0)]
    [InlineData("part/", "--slices 2: --resume", 2)]
    public void Its_unfinished_job_goes_on_to_the_volume_that_it_would_have_made(string output, string options, int firstSlice)
    {
        string told = Reconstruct(output, $"{Model} {options}").Succeeded().Error;
        Assert.Equal(options.EndsWith("--resume", StringComparison.Ordinal), told.Contains("slabs are finished"));
        Volume expected = Load("volume.h5"), resumed = Load(output);

        // A range has an end of its own, which the first slices feel.
        int compared = firstSlice > 0 ? 12 : expected.Slices;
        Assert.Equal(expected.Slices - firstSlice, resumed.Slices);
        Assert.InRange(
            Metrics.Nrmse(resumed.SliceRange(resumed.Slices - compared, compared), expected.SliceRange(24 - compared, compared)),
            0, 0.001);
        Assert.False(Directory.Exists(folder[output.TrimEnd('/') + ".unfinished"]));
    }

    [Theory]
    [InlineData("--sharpness -2", "--sharpness -1", "--sharpness")]
    [InlineData(" --no-positivity", "", "--no-positivity")]
    [InlineData("--overlap 4", "--overlap 5", "--overlap")]
    [InlineData("--size 10", "--size 10 --center 6", "--center")]
    [InlineData("--size 10", "--size 10 --angle-range 1:181", "the angles")]
    public void Its_unfinished_job_refuses_other_options_by_name(string before, string after, string name) =>
        Reconstruct("resumed.npy", $"{Model.Replace(before, after)} --resume").Failed(1, $"differs in {name};");

    [Fact]
    public void Its_unfinished_classic_job_goes_on()
    {
        string set = folder["classic/s"], resumed = folder["classic/resumed"];
        MbirRun run = Mbir.Run("-i", set, "-j", set, "-k", set, "-s", set, "-r", resumed, "--overlap", "4", "--resume");
        Assert.Contains("slabs are finished", run.Succeeded().Error);
        Volume image = new SliceFiles(resumed, SliceKind.Image).ReadVolume(0, 24, new(10, 9));
        int bits = Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;
        Assert.InRange(Metrics.Nrmse(image, Load($"classic/volume-{bits}.npy")), 0, 0.001);
    }

    [Fact]
    public void Its_HDF5_files_keep_their_meaning()
    {
        using var scan = ScanFile.Open(folder["scan.h5"]);
        using var volume = ImageStack.Open(folder["volume.h5"]);
        Assert.Equal((12, 24, 12), (scan.Views, scan.Rows, scan.Channels));
        Assert.Equal(10_000, scan.ReadFlats([7])![0, 0, 3]);
        Assert.Equal(double.DegreesToRadians(165), scan.ReadAngles()!.Angles.Radians[^1], 1e-12);
        Assert.Equal((24, 10, 10, 1.0), (volume.Frames, volume.Rows, volume.Columns, volume.PixelSize));

        // As h5py reads them.
        Assert.Equal(4419, scan.ReadRows([7])[0, 11, 5]);
        Assert.Equal(0.1818856894, volume.ReadVolume()[23, 4, 6], 1e-9);
    }

    [Fact]
    public void Every_key_of_its_report_is_still_written_with_the_same_meaning()
    {
        string[] ofTheRun = ["version", "input", "output", "seconds", "warnings", "iterations", "changePercent", "command"];
        Reconstruct("again.h5", $"{Model} --report", folder["again.json"]).Succeeded();
        JsonNode now = JsonNode.Parse(File.ReadAllText(folder["again.json"]))!;
        Assert.All(JsonNode.Parse(File.ReadAllText(folder["report.json"]))!.AsObject(), old =>
        {
            Assert.Equal(old.Value!.GetValueKind(), now[old.Key]?.GetValueKind());
            if (ofTheRun.Contains(old.Key) || old.Value is not JsonValue)
                return;
            if (old.Value.AsValue().TryGetValue(out double number))
                Assert.Equal(number, (double)now[old.Key]!, 1e-5 * Math.Abs(number));
            else
                Assert.Equal((string?)old.Value, (string?)now[old.Key]);
        });
    }

    [Fact]
    public void Its_stored_matrix_projects_like_a_computed_one()
    {
        using var stored = SystemMatrix.Open(folder["matrix.mbirmatrix"]);
        Assert.Equal((ClassicScanner, new ImageGrid(4, 3, 1, 5)), (stored.Geometry, stored.Grid));
        AssertProjectsLikeComputed(stored, tolerance: 1e-4);
    }

    [Fact]
    public void The_trailer_of_its_classic_matrix_tells_the_geometry_and_guards_the_entries()
    {
        string name = folder["classic/s"], file = name + ".2Dsvmatrix";
        ImageGrid grid = ImageParameters.Read(name).Grid;
        using (SystemMatrix stored = SvMatrixFile.Read(name, ClassicScanner, grid))
            AssertProjectsLikeComputed(stored, tolerance: 0.005);

        // Only the trailer can tell so small a shift, or one changed entry.
        Assert.Throws<InvalidDataException>(() => SvMatrixFile.Check(name, ClassicScanner with { CenterOffset = 1e-5 }, grid));
        byte[] bytes = File.ReadAllBytes(file);
        bytes[bytes.Length / 2] ^= 1;
        File.WriteAllBytes(file, bytes);
        Assert.Throws<InvalidDataException>(() => SvMatrixFile.Read(name, ClassicScanner, grid));
    }

    private static void AssertProjectsLikeComputed(SystemMatrix stored, double tolerance)
    {
        using var computed = SystemMatrix.Computed(stored.Geometry, stored.Grid);
        Volume image = Phantom.SheppLogan(4).ToVolume(stored.Grid);
        Assert.InRange(
            Metrics.Nrmse(computed.BackProject(stored.Project(image)), computed.BackProject(computed.Project(image))),
            0, tolerance);
    }

    private MbirRun Reconstruct(string output, string options, params string[] more) =>
        Mbir.Run(["reconstruct", folder["scan.h5"], "-o", folder[output], .. options.Split(' '), .. more]);

    private Volume Load(string name)
    {
        using var stack = ImageStack.Open(folder[name]);
        return stack.ReadVolume();
    }

    public sealed class Version1Point0() : ReleaseTests("1.0.0")
    {
        [Fact]
        public void Its_unfinished_job_refuses_another_dark_level() =>
            Its_unfinished_job_refuses_other_options_by_name("--dark 2", "--dark 3", "--dark");
    }

    public sealed class Version1Point1() : ReleaseTests("1.1.0")
    {
        [Fact]
        public void Its_unfinished_job_refuses_another_dark_level() =>
            Its_unfinished_job_refuses_other_options_by_name("--dark 2", "--dark 3", "the input");

        [Fact]
        public void Its_HDF5_file_keeps_its_cone()
        {
            using var scan = ScanFile.Open(folder["helix.h5"]);
            var cone = Assert.IsType<ConeBeam>(scan.RecordedGeometry(scan.ReadAngles()!.Angles));
            Assert.Equal((120, 2, 2, 2.5), (cone.SourceToDetector, cone.Magnification, cone.ChannelPitch, cone.RowPitch));
            Assert.Equal((4.25, 2), (cone.CenterRow, cone.RollDegrees));
            Assert.Equal(8, cone.Heights!.Values[20] - cone.Heights.Values[0], 1e-9);
        }

        [Fact]
        public void Its_unfinished_cone_job_goes_on()
        {
            string[] options = "--size 10x10x24 --stop-threshold 0.001 --max-iterations 300 --resume".Split(' ');
            MbirRun run = Mbir.Run(["reconstruct", folder["helix.h5"], "-o", folder["helix.npy"], .. options]);
            Assert.Contains("slabs are finished", run.Succeeded().Error);
            Assert.InRange(Metrics.Nrmse(Load("helix.npy"), Load("helix-volume.h5")), 0, 0.001);
        }
    }
}
