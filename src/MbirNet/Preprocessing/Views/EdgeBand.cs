using System.Numerics.Tensors;

namespace MbirNet.Preprocessing;

/// <summary>The line integrals at one edge of the detector, which show the beam's level in each view if they are air.</summary>
internal sealed class EdgeBand
{
    // A row's edge is as low as the air if it lies within this share of the object's height, and so many deviations.
    private const float RowTolerance = 0.05f, Deviations = 4;

    // The object must stand above the band by so many deviations of a view's level.
    private const float LeastProminence = 3;

    // Fewer rows, or rows that span less of the detector, do not show a vertical slope.
    private const int LeastSlopeRows = 3;
    private const float LeastSlopeSpan = 1;

    private EdgeBand(int views) => (Levels, Slopes) = (new float[views], new float[views]);

    /// <summary>The level in each view, at mid-height.</summary>
    public float[] Levels { get; }

    /// <summary>In each view, the change from mid-height to the last row.</summary>
    public float[] Slopes { get; }

    /// <summary>The standard deviation of a view's level.</summary>
    public float Noise { get; private set; }

    /// <summary>The standard deviation of a view's slope.</summary>
    public float SlopeNoise { get; private set; }

    /// <summary>The error that all views share, as from the flats' own noise.</summary>
    public float FixedError { get; private set; }

    /// <summary>Where the band lies, from −1 at the first channel to 1 at the last.</summary>
    public float Position { get; private set; }

    /// <summary>Measures a band, or returns null if it is not air in any row.</summary>
    /// <param name="sample">Line integrals.</param>
    /// <param name="heights">Where each row lies, from −1 to 1.</param>
    /// <param name="live">The channels that see the beam in each row.</param>
    /// <param name="views">The views to judge by.</param>
    /// <param name="peak">The highest line integral of a channel, on average over the views.</param>
    /// <param name="left">Whether the band is at the first channel.</param>
    public static EdgeBand? Measure(Sinogram sample, float[] heights, Range[] live, int[] views, float peak, bool left)
    {
        int half = Math.Max(1, Robust.EdgeWidth(sample.Channels) / 2);
        RowEdge[] all =
        [
            .. Enumerable.Range(0, sample.Slices)
                .Where(row => live[row].GetOffsetAndLength(sample.Channels).Length >= 8 * half)
                .Select(row => RowEdge.Measure(sample, row, live[row], heights[row], views, half, left)),
        ];
        if (all.Length == 0)
            return null;
        float scatter = Robust.Deviation(Array.ConvertAll(all, row => row.Rise)), lowest = all.Min(row => row.Level);
        float tolerance = (RowTolerance * (peak - lowest)) + (Deviations * scatter);
        RowEdge[] rows = LieOnALine(all, tolerance) ? all : Array.FindAll(all, row => row.Level <= lowest + tolerance);
        if (rows.Length == 0)
            return null;

        if (rows.Length >= LeastSlopeRows)
        {
            ReplaceOutliers(rows, row => row.Outer, views);
            ReplaceOutliers(rows, row => row.Inner, views);
        }

        var band = new EdgeBand(sample.Views) { Position = (left ? -1 : 1) * (1 - (2f * half / sample.Channels)) };
        band.Fill(rows, views);
        float rise = rows.Average(row => row.Rise), height = peak - rows.Average(row => row.Level);
        band.FixedError = Math.Max(scatter, Math.Abs(rise)) / MathF.Sqrt(rows.Length);

        // Over a share s of the detector at its edge, a wider cylinder's profile rises by 4s of its height or more. Air is level.
        bool isLevel = rise <= (height * half / sample.Channels) + (2 * scatter / MathF.Sqrt(rows.Length));
        return isLevel && height > LeastProminence * band.Noise ? band : null;
    }

    /// <summary>Whether the rows' levels differ as under a beam that leans along the axis.</summary>
    private static bool LieOnALine(RowEdge[] rows, float tolerance)
    {
        if (rows.Length <= LeastSlopeRows)
            return false;
        RowEdge first = rows[0], last = rows[^1];
        float slope = (last.Level - first.Level) / (last.Height - first.Height);
        float OnLine(RowEdge row) => first.Level + (slope * (row.Height - first.Height));
        return Array.TrueForAll(rows, row => Math.Abs(OnLine(row) - row.Level) <= tolerance);
    }

    /// <summary>A zinger can fill half of a narrow band, but in one row only, which then gets the others' value.</summary>
    private static void ReplaceOutliers(RowEdge[] rows, Func<RowEdge, float[]> half, int[] views)
    {
        float[][] changes = Array.ConvertAll(views, view => Array.ConvertAll(rows, row => half(row)[view] - row.Level));
        float[] deviations = Array.ConvertAll(changes, change => Robust.Deviation(change));
        float usual = Robust.Median(deviations);
        for (int place = 0; place < views.Length; place++)
        {
            float median = Robust.Median(changes[place]), most = 2 * Deviations * Math.Max(usual, deviations[place]);
            for (int row = 0; row < rows.Length; row++)
            {
                if (Math.Abs(changes[place][row] - median) > most)
                    half(rows[row])[views[place]] = rows[row].Level + median;
            }
        }
    }

    private void Fill(RowEdge[] rows, int[] views)
    {
        var rises = new float[Levels.Length];
        foreach (RowEdge row in rows)
        {
            TensorPrimitives.MultiplyAdd<float>(row.Inner, 1f / rows.Length, rises, rises);
            TensorPrimitives.MultiplyAdd<float>(row.Outer, -1f / rows.Length, rises, rises);
        }

        // The mean of the two halves is half as noisy as their difference.
        float[] judged = Array.ConvertAll(views, view => rises[view]);
        Noise = Robust.Deviation(judged) / 2;
        float mostRise = Robust.Median(judged) + (2 * Deviations * Noise);
        float middle = rows.Average(row => row.Height), spread = rows.Sum(row => (row.Height - middle) * (row.Height - middle));
        bool hasSlope = rows.Length >= LeastSlopeRows && rows[^1].Height - rows[0].Height >= LeastSlopeSpan;
        SlopeNoise = hasSlope ? Noise * MathF.Sqrt(rows.Length / spread) : 0;
        for (int view = 0; view < Levels.Length; view++)
        {
            foreach (RowEdge row in rows)
            {
                // In some views a corner of the object may reach the inner half.
                float level = rises[view] > mostRise ? row.Outer[view] : (row.Outer[view] + row.Inner[view]) / 2;
                Levels[view] += level / rows.Length;
                Slopes[view] += hasSlope ? level * (row.Height - middle) / spread : 0;
            }

            Levels[view] -= Slopes[view] * middle;
        }
    }

    /// <summary>The two halves of the band in one row, view by view; their usual level, and the mean rise inwards.</summary>
    private sealed record RowEdge(float Height, float[] Outer, float[] Inner, float Level, float Rise)
    {
        public static RowEdge Measure(Sinogram sample, int row, Range live, float height, int[] views, int half, bool left)
        {
            float[] outer = new float[sample.Views], inner = new float[sample.Views];
            for (int view = 0; view < outer.Length; view++)
            {
                ReadOnlySpan<float> line = sample.Slice(row).GetRowSpan(view)[live];
                outer[view] = Robust.Midmean(left ? line[..half] : line[^half..]);
                inner[view] = Robust.Midmean(left ? line[half..(2 * half)] : line[^(2 * half)..^half]);
            }

            float level = Robust.Midmean(Array.ConvertAll(views, view => (outer[view] + inner[view]) / 2));
            return new(height, outer, inner, level, Robust.Midmean(Array.ConvertAll(views, view => inner[view] - outer[view])));
        }
    }
}
