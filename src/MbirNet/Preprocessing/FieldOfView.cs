using System.Numerics.Tensors;

namespace MbirNet.Preprocessing;

/// <summary>Chooses a grid that holds the whole object.</summary>
/// <remarks>
/// Matter outside the grid still attenuates the rays, and a reconstruction can only put it on the grid's rim, which turns bright.
/// </remarks>
public static class FieldOfView
{
    // Line integrals below this share of the peak count as air.
    private const float AirShare = 0.05f;

    // An object that leaves the detector gets this much room beyond its estimated radius, up to twice the distance to the edge.
    private const double Margin = 1.15;
    private const double MostGrowth = 2;

    /// <summary><see cref="ImageGrid.Spanning"/>, or a larger square where the object reaches beyond that.</summary>
    /// <param name="sample">Line integrals of some rows, best taken from across the scan.</param>
    /// <param name="geometry">The scan, with its rotation centre.</param>
    /// <param name="pixelSize">The side of a pixel; by default <see cref="ScanGeometry.PitchAtAxis"/>.</param>
    public static ImageGrid ChooseGrid(Sinogram sample, ScanGeometry geometry, double? pixelSize = null)
    {
        ScanViews.RequireMatch(sample, geometry);
        var spanning = ImageGrid.Spanning(geometry, pixelSize);
        double reach = ObjectReach(sample, geometry.CenterChannel);
        if (reach <= geometry.Channels / 2.0)
            return spanning;
        double radius = geometry.RayDistance(reach) * geometry.PitchAtAxis;
        if (geometry.Fan is { } fan)
            radius = Math.Min(radius, 0.9 * fan.SourceToAxis);

        // The same number of pixels on each side keeps the pixel centres of the spanning grid.
        double added = Math.Ceiling((radius / spanning.PixelSize) - (spanning.Columns / 2.0));
        int side = spanning.Columns + (2 * (int)Math.Clamp(added, 0, (Limits.MaxGridSide - spanning.Columns) / 2));
        return new(side, side, spanning.PixelSize);
    }

    /// <summary>Whether the object seems to cover both of the detector's edges, where counts then show no open beam.</summary>
    /// <param name="sample">Line integrals of some rows. They may be off by a constant, as only their slope is used.</param>
    public static bool CoversBothEdges(Sinogram sample)
    {
        ArgumentNullException.ThrowIfNull(sample);
        var profile = new float[sample.Channels];
        for (int row = 0; row < sample.Slices; row++)
        {
            for (int view = 0; view < sample.Views; view++)
                TensorPrimitives.Add(profile, sample.Slice(row).GetRowSpan(view), profile);
        }

        // Over a share s of the detector at its edge, a wider cylinder's profile rises by 4s of its range or more. Air is level.
        int width = Robust.EdgeWidth(profile.Length);
        if (profile.Length < 16)
            return false;
        float Level(Range channels) => Robust.Midmean(profile.AsSpan(channels));
        float range = Robust.Quantile(profile, 0.95) - Math.Min(Level(..width), Level(^width..));
        bool Rises(int band) =>
            Math.Min(Level(band..(2 * band)) - Level(..band), Level(^(2 * band)..^band) - Level(^band..)) >
            range * band / profile.Length;

        // The outermost band must rise too: an object that begins just inside it leaves enough open beam.
        return Rises(width) && Rises(Math.Max(1, width / 2));
    }

    /// <summary>How far the object's shadow reaches from the axis, in channels, on or off the detector.</summary>
    private static double ObjectReach(Sinogram sample, double center)
    {
        float[][] envelopes = [.. Enumerable.Range(0, sample.Slices).Select(row => Envelope(sample, row))];
        float air = AirShare * envelopes.Max(envelope => envelope.Max());
        double reach = 0;
        foreach (float[] envelope in envelopes)
        {
            int first = Array.FindIndex(envelope, value => value > air);
            int last = Array.FindLastIndex(envelope, value => value > air);
            if (first < 0 || air <= 0)
                continue;
            float peak = envelope.Max();
            double left = (center - first + 0.5) * (first == 0 ? Growth(envelope[0] / peak) : 1);
            double right = (last + 0.5 - center) * (last == envelope.Length - 1 ? Growth(envelope[^1] / peak) : 1);
            reach = Math.Max(reach, Math.Max(left, right));
        }

        return reach;
    }

    /// <summary>A cylinder of radius R has the profile <c>peak·√(1 − t²/R²)</c>; this is R/t at the detector's edge.</summary>
    private static double Growth(double edgeShare) => Math.Min(Margin / Math.Sqrt(1 - (edgeShare * edgeShare)), MostGrowth);

    /// <summary>The most that each channel sees over the views, clear of noise, zingers and stripes.</summary>
    private static float[] Envelope(Sinogram sample, int row)
    {
        float noise = Robust.Noise(sample.FlatSlice(row));
        float[] high = Robust.ColumnQuantiles(sample.Slice(row), 0.95), envelope = new float[sample.Channels];
        TensorPrimitives.Subtract(high, 2.5f * noise, high);
        for (int channel = 0; channel < high.Length; channel++)
        {
            float median = Robust.Median(high.AsSpan(Math.Max(channel - 2, 0)..Math.Min(channel + 3, high.Length)));
            envelope[channel] = float.IsFinite(median) ? median : 0;
        }

        return envelope;
    }
}
