using MbirNet.Preprocessing;
using static System.FormattableString;

namespace MbirNet.Scans;

/// <summary>Settles which way the stage turns. Only rays from a point show it: parallel ones give a mirror image.</summary>
internal static class DirectionChoice
{
    // Turning the wrong way moves opposite rays apart by four times their fan angle, which small views show well enough.
    private const int LongestSide = 128;

    // The other direction must fit better by this much. It must also halve the mismatch or, where noise makes up most of that,
    // gain so many standard errors over the parts of the detector.
    private const double LeastGain = 0.01, LeastStandardErrors = 4;
    private const int LeastParts = 4;

    private const string Undecided = "unchecked, as opposite rays agree about as well either way";

    /// <summary>Applies a direction that was given. It comes before the centre is sought.</summary>
    public static void Apply(PlanDraft draft)
    {
        if (draft.Settings.ReverseRotation is not { } isReversed)
            return;
        if (isReversed)
            draft.Geometry = Reversed(draft.Geometry);
        Tell(draft, isReversed, Words.Given);
    }

    /// <summary>Tests a direction that was not given.</summary>
    public static void Plan(PlanDraft draft)
    {
        if (draft.Settings.ReverseRotation is not null || draft.Geometry.Fan is null)
            return;
        var views = new OppositeViews(draft.Geometry, draft);
        var frame = DetectorFrame.Of(draft);
        MirrorFit? Fit(DetectorFrame start, bool isReversed) =>
            MirrorFit.Of(views, start, draft.Settings.Shifts, isReversed, LongestSide);

        // With the wrong direction the search for the centre may have failed too.
        bool isLost = draft.Findings.Exists(finding => finding.Code == CenterChoice.Uncertain) && PlaneRows.Exist(draft.Geometry);
        DetectorFrame other = isLost
            ? frame with { Center = RotationCenter.Find(PlaneRows.ForMean(draft), Reversed(draft.Geometry.InPlane)).Channel }
            : frame;
        if ((Fit(frame, false), Fit(other, true)) is not ({ } forward, { } reverse))
        {
            if (draft.Settings.Auto)
                Tell(draft, isReversed: false, "unchecked, as too few rays have an opposite");
            return;
        }

        string Evidence(MirrorFit taken, MirrorFit left) =>
            Invariant($"opposite rays differ by {100 * taken.Mismatch:0}% that way, and by {100 * left.Mismatch:0}% the other");
        if (!IsBetter(reverse, forward))
        {
            if (draft.Settings.Auto)
                Tell(draft, isReversed: false, IsBetter(forward, reverse) ? Evidence(forward, reverse) : Undecided);
        }
        else if (draft.Settings.Auto)
        {
            draft.Geometry = Reversed(draft.Geometry);
            Tell(draft, isReversed: true, Evidence(reverse, forward));
            CenterChoice.Revise(draft);
        }
        else
        {
            draft.Find(
                "direction-reversed",
                $"The stage seems to turn in the opposite direction to the angles: {Evidence(reverse, forward)}.",
                $"Give --direction reverse, or --auto.");
        }
    }

    private static ScanGeometry Reversed(ScanGeometry geometry) =>
        geometry with { Angles = Angles.FromRadians([.. geometry.Angles.Radians.ToArray().Select(angle => 0 - angle)]) };

    private static void Tell(PlanDraft draft, bool isReversed, string reason)
    {
        string word = isReversed ? "reverse" : "forward";
        draft.Parameters["direction"] = word;
        draft.Decide("Direction", $"{(isReversed ? "against" : "with")} the angles: {reason}", reason, $"--direction {word}");
    }

    private static bool IsBetter(MirrorFit one, MirrorFit other)
    {
        double[] gains = [.. other.Parts.Zip(one.Parts, (worse, better) => worse - better).Where(double.IsFinite)];
        if (gains.Length < LeastParts || !(other.Mismatch - one.Mismatch > LeastGain))
            return false;
        double mean = gains.Average(), variance = gains.Sum(gain => Math.Pow(gain - mean, 2)) / (gains.Length - 1);
        return one.Mismatch < other.Mismatch / 2 || mean > LeastStandardErrors * Math.Sqrt(variance / gains.Length);
    }
}
