using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace MbirNet.Scans;

/// <summary>A whole view, reduced by averaging blocks of so many rows and channels.</summary>
internal sealed record ViewImage(float[] Values, int Rows, int Channels, int RowsInBlock, int ChannelsInBlock)
{
    /// <summary>The rows and channels that a block needs so that no side of the image is longer than this.</summary>
    public static int BlockFor(int length, int longest) => (length + longest - 1) / longest;

    public Span<float> Line(int row) => Values.AsSpan(row * Channels, Channels);

    /// <summary>Averages blocks again, until no side is longer than this. Incomplete blocks are dropped.</summary>
    public ViewImage Reduced(int longest)
    {
        int down = BlockFor(Rows, longest), across = BlockFor(Channels, longest);
        if (down == 1 && across == 1)
            return this;
        var values = new float[Rows / down * (Channels / across)];
        Binning.Average(Values, Channels, down, across, values);
        return new(values, Rows / down, Channels / across, RowsInBlock * down, ChannelsInBlock * across);
    }

    /// <summary>The slope across the axis after a binomial blur, which is blind to a view's level and to most noise.</summary>
    /// <remarks>In a rolled detector's row, a slope has a part along the axis, which a mirror does not reverse.</remarks>
    public ViewImage Slopes(DetectorFrame frame)
    {
        ReadOnlySpan<float> blur = [1 / 16f, 4 / 16f, 6 / 16f, 4 / 16f, 1 / 16f];
        ReadOnlySpan<float> slope = [-1 / 32f, -4 / 32f, -5 / 32f, 0, 5 / 32f, 4 / 32f, 1 / 32f];
        ViewImage slopes = Filtered(blur, slope);
        float tilt = (float)(Math.Tan(frame.Roll) / frame.RowHeight * ChannelsInBlock / RowsInBlock);
        if (tilt != 0)
            TensorPrimitives.MultiplyAdd<float>(Filtered(slope, blur).Values, -tilt, slopes.Values, slopes.Values);
        return slopes;
    }

    /// <summary>The value at a place on the detector, counted in its own pixels, by linear interpolation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float At(double row, double channel)
    {
        float y = Math.Clamp((float)(((row + 0.5) / RowsInBlock) - 0.5), 0, Rows - 1);
        float x = Math.Clamp((float)(((channel + 0.5) / ChannelsInBlock) - 0.5), 0, Channels - 1);
        int top = (int)y, left = (int)x, right = Math.Min(left + 1, Channels - 1);
        int upper = top * Channels, lower = Math.Min(top + 1, Rows - 1) * Channels;
        return float.Lerp(
            float.Lerp(Values[upper + left], Values[upper + right], x - left),
            float.Lerp(Values[lower + left], Values[lower + right], x - left),
            y - top);
    }

    private ViewImage Filtered(ReadOnlySpan<float> overRows, ReadOnlySpan<float> overChannels)
    {
        ViewImage filtered = this with { Values = new float[Values.Length] };
        var mixed = new float[Channels];
        for (int row = 0; row < Rows; row++)
        {
            Array.Clear(mixed);
            for (int tap = 0; tap < overRows.Length; tap++)
            {
                int neighbour = Math.Clamp(row + tap - (overRows.Length / 2), 0, Rows - 1);
                TensorPrimitives.MultiplyAdd(Line(neighbour), overRows[tap], mixed, mixed);
            }

            LineFilter.Apply(mixed, overChannels, -(overChannels.Length / 2), filtered.Line(row));
        }

        return filtered;
    }
}
