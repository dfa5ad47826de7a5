using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;
using MbirNet.Numerics;

namespace MbirNet.Preprocessing;

/// <summary>Statistics that a few wild values do not move. Each leaves out NaN, and gives NaN if nothing is left.</summary>
internal static class Robust
{
    /// <summary>The median of |x| for normal x of deviation 1.</summary>
    public const float MedianMagnitude = 0.6745f;

    /// <summary>The median magnitude of the second difference of white noise of deviation 1, whose variance is 6.</summary>
    public const float MedianCurvature = MedianMagnitude * 2.4495f;

    /// <summary>The channels at each end of the detector that stand for its edge: a thirty-second of it.</summary>
    public static int EdgeWidth(int channels) => Math.Max(1, channels / 32);

    public static float Median(ReadOnlySpan<float> values) => Quantile(values, 0.5);

    public static float Quantile(ReadOnlySpan<float> values, double share)
    {
        Span<float> numbers = Numbers(values, values.Length <= 256 ? stackalloc float[values.Length] : new float[values.Length]);
        return numbers.IsEmpty ? float.NaN : Selection.OfRank(numbers, (int)Math.Round(share * (numbers.Length - 1)));
    }

    /// <summary>The quantile of each column. Those of one cache line are gathered together.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float[] ColumnQuantiles(ReadOnlySpan2D<float> values, double share)
    {
        const int Together = 16;
        int height = values.Height;
        float[] quantiles = new float[values.Width], columns = new float[Math.Min(Together, values.Width) * height];
        for (int first = 0; first < values.Width; first += Together)
        {
            int count = Math.Min(Together, values.Width - first);
            for (int row = 0; row < height; row++)
            {
                ReadOnlySpan<float> line = values.GetRowSpan(row).Slice(first, count);
                for (int column = 0; column < count; column++)
                    columns[(column * height) + row] = line[column];
            }

            for (int column = 0; column < count; column++)
                quantiles[first + column] = Quantile(columns.AsSpan(column * height, height), share);
        }

        return quantiles;
    }

    /// <summary>The mean of the middle half, which unlike the median is not confined to whole counts.</summary>
    public static float Midmean(ReadOnlySpan<float> values)
    {
        Span<float> sorted = Numbers(values, values.Length <= 256 ? stackalloc float[values.Length] : new float[values.Length]);
        sorted.Sort();
        Span<float> middle = sorted[(sorted.Length / 4)..^(sorted.Length / 4)];
        double sum = 0;
        foreach (float value in middle)
            sum += value;
        return (float)(sum / middle.Length);
    }

    /// <summary>The standard deviation of white noise on a smooth signal, from the median second difference.</summary>
    public static float Noise(ReadOnlySpan<float> values)
    {
        if (values.Length < 3)
            return 0;
        int step = 1 + (values.Length / 20_011);
        var differences = new float[((values.Length - 3) / step) + 1];
        for (int index = 0, at = 0; index < differences.Length; index++, at += step)
            differences[index] = Math.Abs(values[at] - (2 * values[at + 1]) + values[at + 2]);
        return Median(differences) / MedianCurvature;
    }

    /// <summary>The standard deviation, from the median distance to the median.</summary>
    public static float Deviation(ReadOnlySpan<float> values)
    {
        float median = Median(values);
        Span<float> distances = values.Length <= 256 ? stackalloc float[values.Length] : new float[values.Length];
        for (int index = 0; index < values.Length; index++)
            distances[index] = Math.Abs(values[index] - median);
        return Median(distances) / MedianMagnitude;
    }

    /// <summary>The values within <paramref name="reach"/> of one, as far as there are any.</summary>
    public static ReadOnlySpan<float> Around(ReadOnlySpan<float> values, int index, int reach) =>
        values[Math.Clamp(index - reach, 0, values.Length)..Math.Clamp(index + reach + 1, 0, values.Length)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Span<float> Numbers(ReadOnlySpan<float> values, Span<float> scratch)
    {
        int count = 0;
        foreach (float value in values)
        {
            if (!float.IsNaN(value))
                scratch[count++] = value;
        }

        return scratch[..count];
    }
}
