using System.Numerics.Tensors;
using MbirNet.Preprocessing;

namespace MbirNet.Scans;

/// <summary>Whole views from opposite sides of the object, in which the same lines were measured twice.</summary>
/// <remarks>
/// The ray at fan angle γ in view β comes back as the ray at −γ in view β + π + 2γ. That is exact for parallel and fan beams. In
/// a cone the two lie in one vertical plane and cross halfway, and differ only by a stretch along the axis.
/// </remarks>
internal sealed class OppositeViews
{
    private const int ParallelPlaces = 6, FanPlaces = 2, MostViewsInWindow = 16;
    private const double WidestWindow = 20 * Math.PI / 180, WidestStep = 12 * Math.PI / 180;

    // Views closer than this, in radians, are repeats. A view within so many steps of a direction stands for it.
    private const double SameAngle = 1e-4, OppositeSteps = 0.6;

    // The ends of a half turn of parallel rays are a step short of opposite. Views are extrapolated so many steps, and
    // one more for each of a few that cannot be used.
    private const double MostExtrapolation = 1.5;
    private const int MostStepsForUnusable = 2;

    // Slopes are clipped at this quantile, so that zingers, gaps and lost views weigh no more than an edge does.
    private const double ClippedQuantile = 0.99;

    private readonly ScanGeometry geometry;
    private readonly int[] usable;
    private readonly List<(Window Near, Window Far)> places = [];
    private readonly Dictionary<int, ViewImage> images = [];

    /// <summary>Reads views of the draft's scan, other than those that are set aside.</summary>
    public OppositeViews(ScanGeometry geometry, PlanDraft draft)
        : this(geometry, draft.Scan.Rows, draft.WholeViews.Read, draft.UnusableViews, PastTheObject(geometry, draft))
    {
    }

    public OppositeViews(
        ScanGeometry geometry, int rows, Func<int, ViewImage> read, IEnumerable<int>? unusable = null, int[]? empty = null)
    {
        (this.geometry, Rows) = (geometry, rows);
        usable = [.. Enumerable.Range(0, geometry.Views).Except(unusable ?? [])];
        double step = Step(geometry.Angles);
        if (!(step <= WidestStep) || usable.Length == 0)
            return;
        double fanAngle = Math.Abs(geometry.FanAngle(geometry.Channels / 2.0));
        double width = Math.Min(2 * fanAngle, WidestWindow) + ((Extrapolation + 1) * step);
        foreach (int view in ChoosePlaces(step, empty ?? []))
        {
            double angle = geometry.Angles.Radians[view];
            var (near, far) = (Gather(view, angle, width), Gather(view, angle + Math.PI, width));
            if (near.Views.Length > 0 && far.Views.Length > 0)
                places.Add((near, far));
        }

        foreach (int view in places.SelectMany(place => place.Near.Views.Concat(place.Far.Views)).Distinct().Order())
            images[view] = read(view);
    }

    /// <summary>The detector's rows.</summary>
    public int Rows { get; }

    /// <summary>The detector's channels.</summary>
    public int Channels => geometry.Channels;

    private double Extrapolation => MostExtrapolation + Math.Min(geometry.Views - usable.Length, MostStepsForUnusable);

    /// <summary>The slopes of the views that were read, by their number, with no side longer than this.</summary>
    public ViewImage?[] Slopes(int longestSide, DetectorFrame frame)
    {
        var slopes = new ViewImage?[geometry.Views];
        foreach (var (view, image) in images)
            slopes[view] = image.Reduced(longestSide).Slopes(frame);
        float most = Robust.Median([.. images.Keys.Select(view => Steep(slopes[view]!.Values))]);
        foreach (int view in most > 0 ? images.Keys : Enumerable.Empty<int>())
            TensorPrimitives.Clamp(slopes[view]!.Values, -most, most, slopes[view]!.Values);
        return slopes;
    }

    /// <summary>Rays from all over the detector, each with its opposite. There are none where no views are opposite.</summary>
    /// <param name="attempts">How many rays to try. Those whose opposite was not measured are left out.</param>
    /// <param name="frame">About where the axis lies.</param>
    /// <param name="isReversed">Whether the stage is taken to turn against the angles.</param>
    public List<RayPair> Rays(int attempts, DetectorFrame frame, bool isReversed)
    {
        List<RayPair> rays = [];
        var cone = geometry.Cone;
        double reach = Math.Min(frame.Center, Channels - 1 - frame.Center);
        for (int index = 0; index < attempts && places.Count > 0 && reach > 0; index++)
        {
            // Places between the pixels keep the noise that interpolation lets through the same wherever the axis is put.
            double t = reach * ((2 * Scatter(index, 0)) - 1), s = ((Rows - 1) * Scatter(index, 1)) - frame.CenterRow;
            int place = index / 2 % places.Count;
            var (from, to) = index % 2 == 0 ? places[place] : (places[place].Far, places[place].Near);
            int member = (int)(Scatter(index, 2) * from.Views.Length);
            double fanAngle = geometry.FanAngle(t);
            if (Bracket(to, from.Offsets[member] + ((isReversed ? -2 : 2) * fanAngle)) is not var (before, after, share))
                continue;
            int view = from.Views[member];
            double rise = cone is null ? 0 : cone.Height(view) - double.Lerp(cone.Height(before), cone.Height(after), share);
            double rowsUp = cone is null ? 0 : rise * cone.Magnification / cone.RowPitch / Math.Pow(Math.Cos(fanAngle), 2);
            rays.Add(new(view, before, after, (float)share, (float)t, (float)s, (float)(s + rowsUp), place, index % 2 == 0));
        }

        return rays;
    }

    /// <summary>The views of a helix that hold much less matter than others, as its source has gone past the object.</summary>
    private static int[] PastTheObject(ScanGeometry geometry, PlanDraft draft)
    {
        const double FullQuantile = 0.95, LeastShare = 0.7;
        if (geometry.Cone is not { IsCircular: false })
            return [];
        float[] means = new ViewMeans(draft.Sample.Values, weights: null).Means;
        double least = LeastShare * Robust.Quantile(means, FullQuantile);
        return least > 0 ? [.. Enumerable.Range(0, means.Length).Where(view => means[view] < least)] : [];
    }

    /// <summary>A sequence that covers the unit cube evenly: multiples of the inverse powers of the root of x⁴ = x + 1.</summary>
    private static double Scatter(int index, int axis) =>
        index * axis switch { 0 => 0.8191725133961645, 1 => 0.6710436067037893, _ => 0.5497004779019703 } % 1;

    private static double Turn(double angle) => Math.IEEERemainder(angle, Math.Tau);

    private static float Steep(float[] slopes)
    {
        const int MostSamples = 2003;
        int stride = 1 + (slopes.Length / MostSamples);
        float[] sizes = [.. Enumerable.Range(0, slopes.Length / stride).Select(index => Math.Abs(slopes[index * stride]))];
        return Robust.Quantile(sizes, ClippedQuantile);
    }

    /// <summary>The usual angle between views that are neighbours by angle, or on a helix by time. Repeats aside.</summary>
    private double Step(Angles angles)
    {
        IEnumerable<double> all = angles.Radians.ToArray();
        double[] ordered = [.. geometry.Cone is { IsCircular: false } ? all : all.Select(Turn).Order()];
        IEnumerable<float> gaps = ordered.Zip(ordered[1..], (before, after) => (float)Math.Abs(Turn(after - before)));
        return Robust.Median([.. gaps.Where(gap => gap > SameAngle)]);
    }

    /// <summary>Evenly spread views of one half turn that have an opposite, or else the view that comes nearest to it.</summary>
    private IEnumerable<int> ChoosePlaces(double step, int[] empty)
    {
        double[] angles = [.. geometry.Angles.Radians.ToArray().Select(Turn)];
        double[] sorted = [.. usable.Select(view => angles[view]).Order()];
        double Shortfall(int view)
        {
            double target = Turn(angles[view] + Math.PI);
            int found = Array.BinarySearch(sorted, target), after = found >= 0 ? found : ~found;
            return Math.Min(
                Math.Abs(Turn(sorted[after % sorted.Length] - target)),
                Math.Abs(Turn(sorted[(after + sorted.Length - 1) % sorted.Length] - target)));
        }

        bool isHelix = geometry.Cone is { IsCircular: false };
        bool IsInFirstHalf(int view) => isHelix || Turn(angles[view] - angles[0]) >= 0;
        int[] opposed = [.. usable.Except(empty).Where(view => Shortfall(view) < OppositeSteps * step && IsInFirstHalf(view))];
        int count = Math.Min(opposed.Length, geometry.Fan is null ? ParallelPlaces : FanPlaces);
        return count == 0
            ? [usable.MinBy(Shortfall)]
            : Enumerable.Range(0, count).Select(place => opposed[((2 * place) + 1) * opposed.Length / (2 * count)]);
    }

    /// <summary>The views within an angle of a direction. Of a helix, only those of the turn nearest to the given view.</summary>
    private Window Gather(int anchor, double direction, double width)
    {
        double[] angles = geometry.Angles.Radians.ToArray();
        int[] views = [.. Enumerable.Range(0, angles.Length).Where(view => Math.Abs(Turn(angles[view] - direction)) <= width)];
        if (geometry.Cone is { IsCircular: false } && views.Length > 0)
        {
            int nearest = Array.IndexOf(views, views.MinBy(view => Math.Abs(view - anchor)));
            views = [.. views.Where((view, index) => view - index == views[nearest] - nearest)];
        }

        double Offset(int view) => Turn(angles[view] - direction);
        views = [.. views.Intersect(usable).OrderBy(Offset).DistinctBy(view => Math.Round(Offset(view) / SameAngle))];
        int stride = Math.Max(1, (views.Length + MostViewsInWindow - 1) / MostViewsInWindow);
        views = [.. views.Where((_, index) => index % stride == 0)];
        return new(views, Array.ConvertAll(views, Offset));
    }

    private (int Before, int After, double Share)? Bracket(Window window, double offset)
    {
        double[] offsets = window.Offsets;
        if (offsets.Length < 2)
            return null;
        int found = Array.BinarySearch(offsets, offset), after = Math.Clamp(found >= 0 ? found : ~found, 1, offsets.Length - 1);
        double gap = offsets[after] - offsets[after - 1], share = (offset - offsets[after - 1]) / gap;
        bool isNeeded = geometry.Fan is null && places.Count == 1;
        return gap <= WidestStep && Math.Abs(share - 0.5) <= 0.5 + (isNeeded ? Extrapolation : 1e-3)
            ? (window.Views[after - 1], window.Views[after], share)
            : null;
    }

    /// <summary>Views in the order of their angles from a direction.</summary>
    private sealed record Window(int[] Views, double[] Offsets);
}

/// <summary>The ray at (T, S) in a view, and its opposite at (−T, OppositeS), a share of the way between two views.</summary>
internal readonly record struct RayPair(
    int View, int Before, int After, float Share, float T, float S, float OppositeS, int Place, bool IsFromNear);
