using System.Text;
using MbirNet.Formats.Tests.Stacks;
using static MbirNet.Formats.Tests.Scanners.ScannerFiles;

namespace MbirNet.Formats.Tests.Scanners;

public sealed class ScannerTests : IDisposable
{
    private static readonly Sinogram Views = Ramp.Scan(6, 4, 8);

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    internal static void AssertScanner(ConeBeam expected, string path)
    {
        using var file = ScanFile.Open(path);
        Scan scan = file.AsScan();
        var cone = Assert.IsType<ConeBeam>(scan.Geometry);
        Assert.Equal(Figures(expected, expected.Angles), Figures(cone, scan.Angles!), (a, b) => Math.Abs(a - b) < 1e-6);
        Assert.Equal("mm", scan.LengthUnit);
        Assert.Empty(file.Notes);

        static double[] Figures(ConeBeam cone, Angles angles) =>
        [
            cone.Rows, cone.Channels, cone.SourceToDetector, cone.Magnification, cone.ChannelPitch, cone.RowPitch,
            cone.CenterOffset, cone.CenterRowOffset, .. angles.Radians, .. cone.Heights is { } heights ? heights.Values : [],
        ];
    }

    [Theory]
    [InlineData("index angle\n0 0\n1 45\n2 90\n")]
    [InlineData("Angle\n0\n45\n90\n")]
    [InlineData("Proj\tAngle(deg)\n1:\t0\n2:\t-45\n3:\t-90\n")]
    public void A_list_that_ends_in_ang_is_negated_only_if_it_is_Nikons(string text)
    {
        File.WriteAllText(folder["list.ang"], text);
        Assert.Equal(Angles.FromDegrees([0, 45, 90]), ScanAngles.Read(folder["list.ang"]).Angles);
    }

    [Fact]
    public void The_views_of_a_scan_with_a_longer_name_are_not_taken()
    {
        File.WriteAllText(folder["s1000001.tif"], "");
        Assert.False(new Formats.Scanners.NumberedImages(folder.Root, ["s1"], Digits: 5, First: 1).Exist);
        Assert.True(new Formats.Scanners.NumberedImages(folder.Root, ["s10"], Digits: 5, First: 1).Exist);
    }

    [Fact]
    public void Options_that_change_the_beam_keep_the_scale_or_say_that_they_do_not()
    {
        using var file = ScanFile.Open(Nikon(folder.Root, Cone(60), Views));
        PreparedScan Prepare(ScannerSettings scanner) => PreparedScan.Create(file.AsScan(), new() { Scanner = scanner });

        Assert.Equal(Cone(60).PitchAtAxis, Prepare(new() { Beam = BeamKind.Parallel }).Geometry.PitchAtAxis, 9);
        Assert.Contains(Prepare(new() { SourceToDetector = 2500 }).Findings, finding => finding.Code == "distance-unit");
        Assert.DoesNotContain(Prepare(new() { SourceToDetector = 510 }).Findings, finding => finding.Code == "distance-unit");
    }

    [Theory]
    [InlineData("Nikon", 60, 0.75, 0)]
    [InlineData("SkyScan", 37.5, 0, 0.5)]
    [InlineData("SkyScan", -37.5, 0, -0.5)]
    [InlineData("Waygate", -60, -1.25, 0.5)]
    [InlineData("Zeiss", 60, 0.75, 0)]
    public void The_file_and_its_folder_give_the_views_the_scanner_and_the_white_level(
        string maker, double step, double offset, double rowOffset)
    {
        ConeBeam cone = Cone(step) with { CenterOffset = offset, CenterRowOffset = rowOffset };
        string path = Save(maker, folder.Root, cone, Views);
        VolumeWriter.Save(folder["volume.tif"], new Volume(2, 5, 5));
        File.WriteAllText(folder["other program.log"], "[Acquisition]\nExposure=1");
        foreach (string input in new[] { path, folder.Root })
        {
            AssertScanner(cone, input);
            Ramp.AssertIn(input, 6, 4, 8);
            using var scan = ScanFile.Open(input);
            Assert.All(Ramp.Flat(scan.ReadFlats([0, 3])), value => Assert.Equal(White, value));
            Assert.Contains(path, scan.Files);
            Assert.DoesNotContain(folder["volume.tif"], scan.Files);
        }
    }

    [Theory]
    [InlineData("Nikon")]
    [InlineData("SkyScan")]
    [InlineData("Waygate")]
    public void Line_endings_encodings_letter_case_and_decimal_commas_change_nothing(string maker)
    {
        ConeBeam cone = Cone(-37.5);
        string path = Save(maker, folder.Root, cone, Views), text = File.ReadAllText(path);
        string[] texts =
        [
            text.ReplaceLineEndings("\n"), text.ReplaceLineEndings("\r"), text.ToUpperInvariant(), text.ToLowerInvariant(),
            text.Replace('.', ','), text.Replace("=", " = ", StringComparison.Ordinal),
            text.Replace("(um)", "(µm)", StringComparison.Ordinal),
        ];
        Encoding[] encodings = [Encoding.Latin1, Encoding.UTF8, Encoding.Unicode, new UnicodeEncoding(true, false)];
        foreach (Encoding encoding in encodings)
        {
            foreach (string variant in texts)
            {
                File.WriteAllText(path, variant, encoding);
                AssertScanner(cone, folder.Root);
            }
        }
    }

    [Theory]
    [InlineData("Nikon", "[XTekCT]", "[XTekHelix]", "helical")]
    [InlineData("Nikon", "Units=mm", "ObjectTilt=30", "laminography")]
    [InlineData("Nikon", "Units=mm", "Units=furlong", "line 13: Units")]
    [InlineData("Nikon", "Projections=6", "Projections=9", "2 of its 9 views are missing")]
    [InlineData("Nikon", "Projections=6", "Projections=2000000000", "whole number from 1 to")]
    [InlineData("Nikon", "PixelsX=8", "PixelsX=16", "the images hold 6 × 4 × 8")]
    [InlineData("Nikon", "SrcToObject=125", "SrcToObject=625", "at least SrcToObject")]
    [InlineData("SkyScan", "=ROUND", "=SPIRAL", "SPIRAL")]
    [InlineData("SkyScan", "Flat Field Correction=ON", "Number Of Horizontal Offset Positions=2", "several positions")]
    [InlineData("SkyScan", "Flat Field Correction=ON", "Number of connected scans=2", "no fish2_~00.log")]
    [InlineData("SkyScan", "Image Pixel Size", "Size", "no Image Pixel Size (um) under [Acquisition]")]
    [InlineData("Waygate", "Active=0", "Active=1", "multiscan")]
    [InlineData("Waygate", "[Detector]", "[Helixscan]\nActive=1", "helical")]
    [InlineData("Waygate", "NumTiles=1", "NumTiles=2", "tiles")]
    [InlineData("Waygate", "Tilt=0.0", "Tilt=12.0", "Tilt")]
    [InlineData("Waygate", "DetectorRot=0.0", "DetectorRot=0.1", "DetectorRot")]
    public void Other_modes_and_faults_are_refused_by_name(string maker, string old, string replacement, string cause)
    {
        string path = Save(maker, folder.Root, Cone(-60), Views);
        Edit(path, old, replacement);
        Ramp.AssertRefused(path, cause);

        // The folder's images stay open to those who bring their own angles, or only copy them.
        using var images = ScanFile.Open(folder.Root);
        using var stack = ImageStack.Open(folder.Root);
        Assert.Contains(cause, Assert.Throws<InvalidDataException>(images.ReadAngles).Message);
        Assert.All([images.Notes[0], stack.Notes[0]], note => Assert.Contains(cause, note));
        Assert.Equal(Ramp.Flat(Views), Ramp.Flat(images.ReadRows([0, 1, 2, 3])).Take(Ramp.Flat(Views).Length));
    }

    [Theory]
    [InlineData("Bolt 3.ang", "Proj\tAngle(deg)\n", "{0}:\t-{1}\n")]
    [InlineData("Bolt 3.ang", "Proj;Angle(deg)\r\n", "\"{0}:\";\"-{1}\"\r\n")]
    [InlineData(
        "_ctdata.txt", "Projections\tFrames\tExposure(ms)\n6\t1\t354.00\nProjection\tAngle(deg)\tTime(s)\n", "{0}\t{1}\t 3.89\n")]
    [InlineData("BOLT 3_CTDATA.TXT", "Projections\tFrames\n6\t1\nProjection\tAngle(deg)\tTime(s)\n", "{0}\t{1}\t 3,89\n")]
    public void Nikons_measured_angles_replace_the_even_ones_with_our_sign(string name, string heading, string line)
    {
        string[] degrees = ["000.5", "059,25", "121.0", "180.0", "240.0", "300.0", "360.0"];
        string path = Nikon(folder.Root, Cone(60), Views);
        File.WriteAllText(
            folder[name], heading + string.Concat(degrees.Select((angle, view) => string.Format(null, line, view + 1, angle))));
        var expected = Angles.FromDegrees([0.5, 59.25, 121, 180, 240, 300]);
        AssertScanner(Cone(60) with { Angles = expected }, path);
        using var scan = ScanFile.Open(path, new() { AnglesFile = folder[name] });
        Assert.Equal(expected, scan.ReadAngles()!.Angles);
    }

    [Fact]
    public void A_faulty_list_of_Nikons_matters_only_when_its_angles_are_asked_for()
    {
        File.WriteAllText(folder["Bolt 3.ang"], "Proj\tAngle(deg)\n1:\tx\n");
        using var scan = ScanFile.Open(Nikon(folder.Root, Cone(60), Views));
        Assert.Contains("Bolt 3.ang, line 2", Assert.Throws<InvalidDataException>(scan.ReadAngles).Message);
    }

    [Fact]
    public void Nikons_older_centre_other_units_subfolder_and_copies_are_understood()
    {
        string views = Directory.CreateDirectory(folder["Views"]).FullName, path = folder["Bolt 3.xtekct"];
        File.Move(Nikon(views, Cone(60), Views), path);
        Edit(path, "InputFolderName=", @"InputFolderName=D:\Data\views");
        Edit(path, "ObjectOffsetX=0", "CentreOfRotationTop=2\nCentreOfRotationBottom=3");
        Edit(path, "Units=mm", "Units=cm");
        File.Copy(path, folder["Bolt 3_01.xtekct"]);
        AssertScanner(Cone(60) with { ChannelPitch = 25, SourceToDetector = 5000, CenterOffset = 1 }, folder.Root);
    }

    [Fact]
    public void Reconstructed_slices_beside_a_copy_of_the_log_are_a_plain_stack()
    {
        string log = SkyScan(
            Directory.CreateDirectory(folder["proj"]).FullName, Cone(60), Views, more: "Number of connected scans=2");
        VolumeWriter.Save(folder["rec"], Ramp.Volume(3, 2, 5));
        foreach (string slice in Directory.GetFiles(folder["rec"]))
            File.Move(slice, slice.Replace("slice_", "fish2_rec0000", StringComparison.Ordinal));
        File.Copy(log, Path.Combine(folder["rec"], "fish2_rec.log"));
        Ramp.AssertIn(folder["rec"], 3, 2, 5);
    }

    [Theory]
    [InlineData(0.94, 0.94)]
    [InlineData(0.5, 1)]
    public void SkyScans_air_is_measured_where_some_is_in_sight(double brightest, double expected)
    {
        var random = new Random(1);
        float[] values = [.. Enumerable.Range(0, 6 * 16 * 64).Select(index =>
            (float)(White * brightest * Math.Min(1, 0.3 + (index % 64 / 70.0))
                * (1 + (0.06 * (random.NextDouble() - random.NextDouble())))))];
        using var scan =
            ScanFile.Open(SkyScan(folder.Root, Cone(60, 6, 16, 64), Sinogram.FromViewSliceChannel(values, 6, 16, 64)));
        Assert.Equal(expected, Ramp.Flat(scan.ReadFlats([0]))[0] / White, 0.003);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void SkyScans_connected_scans_are_stacked_in_the_direction_that_the_views_show(int direction)
    {
        const int Rows = 12, Rise = 7;
        ConeBeam circle = Cone(60, rows: Rows);
        double rise = Rise * circle.RowPitch / circle.Magnification;
        for (int part = 0; part < 2; part++)
        {
            float[] values = [.. Enumerable.Range(0, 6 * Rows * 8)
                .Select(index =>
                    new Random((((index / 8 % Rows) + (direction * part * Rise) + 50) * 977) + (index % 8 * 31)).NextSingle())];
            string more = FormattableString.Invariant($"Number of connected scans=2\nScanning position={40 + (part * rise)} mm");
            SkyScan(folder.Root, circle, Sinogram.FromViewSliceChannel(values, 6, Rows, 8), $"eel~0{part}", more);
        }

        ConeBeam stacked = circle with
        {
            Angles = Angles.FromRadians([.. circle.Angles.Radians, .. circle.Angles.Radians]),
            Heights = SourceHeights.FromValues([.. Enumerable.Range(0, 12).Select(view => view / 6 * direction * rise)]),
        };
        AssertScanner(stacked, folder.Root);
        File.Copy(folder["eel~01.log"], folder["eel.log"]);
        AssertScanner(stacked, folder["eel.log"]);
        using var alone = ScanFile.Open(folder["eel~01.log"]);
        Assert.Equal(6, alone.Views);
        Assert.Contains("one of 2 stacked circles", Assert.Single(alone.Notes));
    }
}
