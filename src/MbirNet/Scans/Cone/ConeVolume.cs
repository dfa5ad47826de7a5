using MbirNet.Projection;
using static System.FormattableString;

namespace MbirNet.Scans;

/// <summary>Settles the slices and the height of a cone's volume, and finds what the geometry rules out.</summary>
internal static class ConeVolume
{
    // A fan is plainly a cone once its outermost rays rise this steeply, and cross so many slices on their way to the axis.
    private const double NotableDegrees = 2, NotableSlices = 2;

    // A height below this share of a voxel is rounding.
    private const double NotableHeightShare = 1e-6;

    /// <summary>The grid with its slices and height. A planar beam's has neither.</summary>
    public static ImageGrid Complete(PlanDraft draft, ImageGrid pixels)
    {
        ScanSettings settings = draft.Settings;
        if (draft.Geometry.Cone is not { } cone)
        {
            if (settings is not { VolumeSlices: null, CenterHeight: null })
            {
                throw draft.MissingSetting(
                    "geometry-incomplete",
                    $"a number of slices in --size, and --center-height, need --geometry cone.");
            }

            FindConeTakenForFan(draft, pixels);
            return pixels;
        }

        RefuseWhatHasNoCone(draft, cone);
        if (Shapes.Reach(pixels) >= cone.SourceToAxis)
        {
            throw draft.Refusal(
                "volume-reaches-source",
                $"The volume, of radius {Shapes.Reach(pixels):G6}, reaches the source, {cone.SourceToAxis:G6} from the axis.",
                $"Give --source-detector and --channel-pitch in one unit, or a smaller --size.");
        }

        ImageGrid grid = cone.Complete(pixels with { Slices = settings.VolumeSlices, CenterHeight = settings.CenterHeight });
        FindUnseenSlices(draft, new(DetectorRoll.Upright(cone), grid));
        return grid;
    }

    /// <summary>The words that follow the size of a cone's volume.</summary>
    public static string Height(ImageGrid grid) =>
        grid.CenterHeight is { } height && Math.Abs(height) > NotableHeightShare * grid.PixelSize
            ? Invariant($", about height {height:G6}")
            : "";

    private static void RefuseWhatHasNoCone(PlanDraft draft, ConeBeam cone)
    {
        if (draft.Method == ReconstructionMethod.Fbp && !cone.IsCircular)
        {
            throw draft.Refusal(
                "fbp-helix", $"Filtered back projection needs a circular scan, and cannot take a helix or stacked circles.",
                $"Use --method mbir.");
        }

        if (draft.Method == ReconstructionMethod.Mbir && draft.Settings.Matrix == MatrixStorage.Stored)
            throw draft.MissingSetting("matrix-cone", $"a cone beam's matrix cannot be stored; leave out --matrix stored.");
    }

    /// <summary>A slice counts as seen if a ray crosses any part of it.</summary>
    private static void FindUnseenSlices(PlanDraft draft, ConeFrame frame)
    {
        ConeBeam cone = frame.Geometry;
        var seen = new bool[frame.Slices];
        for (int view = 0; view < cone.Views; view++)
        {
            Interval crossed = frame.SlicesCrossed(view, new(0, cone.Rows)).Within(0, frame.Slices);
            seen.AsSpan(crossed.First, crossed.Count).Fill(true);
        }

        double rowAtAxis = cone.RowPitch / cone.Magnification;
        double lowest = cone.LowestSource - (frame.CentralRow * rowAtAxis);
        double highest = cone.HighestSource + ((cone.Rows - frame.CentralRow) * rowAtAxis);
        FormattableString remedy =
            $"The detector sees the axis from height {lowest:G4} to {highest:G4}: check --size and --center-height.";
        if (!seen.Contains(true))
            throw draft.Refusal("slices-unseen", $"No ray crosses any slice of the volume.", remedy);
        if (seen.Contains(false))
        {
            if (seen[0] && seen[^1])
                remedy = $"They lie between the source's heights: check those, or take a part with --slices.";
            draft.Find(
                "slices-unseen",
                $"No ray crosses {seen.Count(slice => !slice)} of the {frame.Slices} slices ({Unseen(seen)}).",
                remedy);
        }
    }

    private static string Unseen(bool[] seen)
    {
        const int MostRanges = 3;
        List<string> ranges = [];
        for (int first = Array.IndexOf(seen, false), end; first >= 0; first = Array.IndexOf(seen, false, end))
        {
            end = Array.IndexOf(seen, true, first) is var next and >= 0 ? next : seen.Length;
            ranges.Add(Invariant($"{first}:{end}"));
        }

        return string.Join(", ", ranges.Take(MostRanges)) + (ranges.Count > MostRanges ? " and more" : "");
    }

    /// <summary>A file that records a fan is believed: its rows are then separate scans.</summary>
    private static void FindConeTakenForFan(PlanDraft draft, ImageGrid grid)
    {
        if (draft.Geometry.Fan is not { } fan || draft.Scan.Geometry is { RowsAreSlices: true, Fan: not null })
            return;
        double slope = (draft.Scan.Rows - 1) / 2.0 * DetectorFrame.Of(draft).RowHeight * fan.ChannelPitch / fan.SourceToDetector;
        double degrees = double.RadiansToDegrees(Math.Atan(slope)), slices = slope * Shapes.Reach(grid) / fan.PitchAtAxis;
        if (degrees < NotableDegrees || slices < NotableSlices)
            return;
        draft.Find(
            "cone-as-fan",
            $"The rows span a cone of ±{degrees:0.#}°. As a fan, the outermost slices are smeared over ±{slices:0} slices.",
            $"Give --geometry cone, unless each row was scanned by itself.");
    }
}
