using MbirNet.Numerics;

namespace MbirNet.Projection;

/// <summary>An upright cone beam and its voxels, and how both are laid out for the kernels.</summary>
/// <remarks>
/// An image is <c>[row, column, slice]</c>: a <i>line</i> is the slices of one pixel, padded with zeros to whole vectors. Data
/// are <c>[view, group, channel, row]</c>, in <i>groups</i> of 16 detector rows. Lengths are in pixels, and heights count cell
/// edges: slice k lies from k to k + 1, and so does detector row k.
/// </remarks>
internal sealed class ConeFrame
{
    public const int GroupRows = VectorWidths.MaxLanes;

    // The least and the greatest distance b of a line from the source.
    private readonly double near, far;

    /// <param name="geometry">The scan, with no roll.</param>
    /// <param name="grid">The voxels, with their slices and height set.</param>
    /// <param name="flatness">A voxel's width over its height. Only coarse levels have voxels that are no cubes.</param>
    public ConeFrame(ConeBeam geometry, ImageGrid grid, int flatness = 1)
    {
        (Geometry, Grid, Region, Flatness) = (geometry, grid, new(grid), flatness);
        Slices = grid.Slices!.Value;
        LineLength = VectorWidths.Pad(Slices);
        Groups = VectorWidths.Pad(geometry.Rows) / GroupRows;
        (Channels, CentralRow, RowsPerRadian) =
            (geometry.Channels, geometry.CenterRow + 0.5, geometry.SourceToDetector / geometry.RowPitch / flatness);
        double radius = Shapes.Reach(grid);
        (near, far) = ((geometry.SourceToAxis - radius) / grid.PixelSize, (geometry.SourceToAxis + radius) / grid.PixelSize);
    }

    public ConeBeam Geometry { get; }

    public ImageGrid Grid { get; }

    public Region Region { get; }

    public int Flatness { get; }

    /// <summary>The height of a slice, in the geometry's unit.</summary>
    public double SliceHeight => Grid.PixelSize / Flatness;

    public int Views => Geometry.Views;

    public int Channels { get; }

    public int Slices { get; }

    public int LineLength { get; }

    public long ImageRowLength => (long)Grid.Columns * LineLength;

    public long ImageLength => Grid.Rows * ImageRowLength;

    public int Groups { get; }

    public int GroupLength => Channels * GroupRows;

    public long ViewLength => (long)Groups * GroupLength;

    public long DataLength => Views * ViewLength;

    /// <summary>Where the central ray meets the detector.</summary>
    public double CentralRow { get; }

    /// <summary>The rows that a voxel's shadow covers, times its depth b.</summary>
    public double RowsPerRadian { get; }

    /// <summary>The height of a view's source.</summary>
    public double SourceSlice(int view) => ((Geometry.Height(view) - Grid.CenterHeight!.Value) / SliceHeight) + (Slices / 2.0);

    /// <summary>The rows on which some slices cast their shadow in a view, beyond the detector too.</summary>
    public Interval RowsCrossed(int view, Interval slices) => Interval.Cover(
        CentralRow, slices.First - SourceSlice(view), slices.End - SourceSlice(view), RowsPerRadian / far, RowsPerRadian / near);

    /// <summary>The slices that the rays of some rows cross in a view, beyond the volume too.</summary>
    public Interval SlicesCrossed(int view, Interval rows) => Interval.Cover(
        SourceSlice(view), rows.First - CentralRow, rows.End - CentralRow, near / RowsPerRadian, far / RowsPerRadian);

    /// <summary>The slices that are seen from all round: wholly in every view of a circle, and between a helix's ends.</summary>
    /// <param name="widening">The share of the way from there to the last slices whose axis is seen at all.</param>
    public Interval WellSeen(double widening)
    {
        double lowest = Enumerable.Range(0, Views).Min(SourceSlice), highest = Enumerable.Range(0, Views).Max(SourceSlice);
        double below = -CentralRow / RowsPerRadian, above = (Geometry.Rows - CentralRow) / RowsPerRadian;
        double first = Math.Max(below * near, below * far), end = Math.Min(above * near, above * far);

        // A source that moves has turned less at its ends, by up to all that it sees beyond itself.
        double lost = Math.Min(highest - lowest, Math.Max(0, end - first) / 2);
        first = double.Lerp(first + lost, below * (near + far) / 2, widening);
        end = double.Lerp(end - lost, above * (near + far) / 2, widening);
        return Interval.Between(
            (int)Math.Clamp(Math.Ceiling(lowest + first), 0, Slices), (int)Math.Clamp(Math.Floor(highest + end), 0, Slices));
    }

    /// <summary>The grid of some slices alone, which may lie beyond the volume.</summary>
    public ImageGrid GridOf(Interval slices) => Grid with
    {
        Slices = slices.Count,
        CenterHeight = Grid.CenterHeight + ((slices.First + slices.End - Slices) * SliceHeight / 2),
    };

    public long LineStart(int row, int column) => (row * ImageRowLength) + ((long)column * LineLength);

    public long GroupStart(int view, int group) => (view * ViewLength) + ((long)group * GroupLength);

    /// <summary>
    /// How much longer each ray of a row is than its shadow on the source's plane. It is the same in every view, so the kernels
    /// leave it out, and it is applied to the data.
    /// </summary>
    public void Obliquities(int row, Span<float> factors)
    {
        double distance = Geometry.SourceToDetector, up = (row - Geometry.CenterRow) * Geometry.RowPitch / distance;
        for (int channel = 0; channel < Channels; channel++)
        {
            double across = (channel - Geometry.CenterChannel) * Geometry.ChannelPitch / distance;
            factors[channel] = (float)Math.Sqrt(1 + (up * up / (1 + (across * across))));
        }
    }
}
