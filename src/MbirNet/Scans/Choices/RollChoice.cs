using static System.FormattableString;

namespace MbirNet.Scans;

/// <summary>Settles how far the axis leans in the detector's plane: as given, as recorded, or as opposite views show.</summary>
internal static class RollChoice
{
    // A roll counts once it moves a corner of the detector by so many pixels, and is so many standard errors large.
    private const double WarnedPixels = 1, MendedPixels = 0.3, LeastStandardErrors = 4;
    private const double LeastDegrees = 0.005, MostErrorDegrees = 2;
    private const int Decimals = 3;

    public static void Plan(PlanDraft draft)
    {
        ScanSettings settings = draft.Settings;
        var frame = DetectorFrame.Of(draft);
        double recorded = Math.Round(double.RadiansToDegrees(frame.Roll), 9);
        if (settings.RollDegrees is { } given)
        {
            Apply(draft, given, Words.Given);
            return;
        }

        bool isSought = settings.Auto || settings.FindRoll;
        MirrorFit? fit = Measure(draft, frame);
        if (fit is not null)
        {
            double found = Math.Round(double.RadiansToDegrees(fit.Frame.Roll), Decimals);
            double error = double.RadiansToDegrees(fit.RollError);
            DetectorFrame change = frame with { Roll = fit.Frame.Roll - frame.Roll };
            var (rows, channels) = change.Displacement(draft.Scan.Rows, draft.Scan.Channels);
            double pixels = Math.Abs(found - recorded) > LeastStandardErrors * error ? Math.Max(rows, channels) : 0;
            string precision = Invariant($"to about {Math.Max(2 * error, LeastDegrees):G1}°");
            if (isSought && pixels > MendedPixels)
            {
                Apply(draft, found, $"found {precision}");
                return;
            }

            if (pixels > WarnedPixels)
            {
                draft.Find(
                    "axis-rolled",
                    $"The axis leans by {found:0.##}°, not {recorded:0.##}°: that roll moves corners by {pixels:0.#} pixels.",
                    $"Give --roll {found}, or --auto.");
            }
            else if (isSought && recorded == 0)
            {
                Apply(draft, 0, $"as the views show none {precision}");
            }
        }
        else if (settings.FindRoll || (isSought && draft.UnusableViews.Count > 0 && draft.Scan.Rows >= MirrorFit.LeastRows))
        {
            draft.Find(
                "roll-unknown",
                $"The roll cannot be measured: that takes {MirrorFit.LeastRows} rows of opposite views that match.",
                $"Give --roll DEGREES if it is known.");
        }
        else if (isSought && recorded == 0 && draft.Geometry.Cone is not null)
        {
            Apply(draft, 0, "unchecked, as opposite views do not show it");
        }

        if (recorded != 0)
            Apply(draft, recorded, Words.Recorded);
    }

    private static MirrorFit? Measure(PlanDraft draft, DetectorFrame frame)
    {
        if (draft.Scan.Rows < MirrorFit.LeastRows)
            return null;
        var views = new OppositeViews(draft.Geometry, draft);
        MirrorFit? fit = MirrorFit.Of(views, frame, draft.Settings.Shifts, isReversed: false, WholeViews.LongestSide);
        return fit is { Mismatch: < MirrorFit.WorstMismatch } && fit.RollError < double.DegreesToRadians(MostErrorDegrees)
            ? fit
            : null;
    }

    private static void Apply(PlanDraft draft, double degrees, string reason)
    {
        draft.Parameters["roll"] = degrees;
        draft.Decide("Roll", $"{degrees}°, {reason}", reason, $"--roll {degrees}");
        if (draft.Geometry.Cone is { } cone)
        {
            // A cone's own matrix has the roll.
            draft.Geometry = cone with { RollDegrees = degrees };
            if (degrees != cone.RollDegrees)
                CenterChoice.Revise(draft);
        }
        else if (degrees != 0)
        {
            double pivot = Resample(draft, degrees);
            CenterChoice.Revise(draft);
            if (Math.Round(draft.Geometry.CenterChannel) == pivot)
                return;
            draft.Uncorrect();
            Resample(draft, degrees);
        }
    }

    /// <summary>Turns the views about the whole channel nearest the axis, so that a finer centre seldom changes them.</summary>
    private static double Resample(PlanDraft draft, double degrees)
    {
        DetectorFrame frame = DetectorFrame.Of(draft) with
        {
            Center = Math.Round(draft.Geometry.CenterChannel),
            Roll = double.DegreesToRadians(degrees),
        };
        draft.Correct(new RollResampling(frame, draft.Scan.Rows, draft.Scan.Channels));
        return frame.Center;
    }
}
