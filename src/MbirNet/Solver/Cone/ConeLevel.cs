using System.Runtime.CompilerServices;
using MbirNet.Numerics;
using MbirNet.Projection;

namespace MbirNet.Solver;

/// <summary>
/// A frame with voxels twice as wide as another's, in which pixels and views that such voxels cannot tell apart are joined.
/// </summary>
/// <remarks>
/// A circle barely measures flat faces far from its plane, which are smooth across a slice and sharp between slices. So the first
/// levels keep the height of the slices, and settle those faces where that is cheap.
/// </remarks>
internal sealed unsafe class ConeLevel
{
    private const int Group = ConeFrame.GroupRows;
    private const int ShortestSide = 16, LeastSlices = 4, LeastViews = 16, GreatestFlatness = 4;

    // The coarse voxels that a point on the rim may move between two views that are joined, and that two pixels may span.
    private const double RimBlur = 1.2, SourceBlur = 0.25, PixelBlur = 1.2;

    private readonly ConeFrame fine;
    private readonly int channelBin, rowBin, sliceBin;
    private readonly Interval[] viewBins;

    private ConeLevel(ConeFrame fine)
    {
        this.fine = fine;
        var (geometry, grid) = (fine.Geometry, fine.Grid);
        double voxel = 2 * grid.PixelSize, reach = Math.Max(Shapes.Reach(grid), grid.PixelSize / 2);
        sliceBin = fine.Flatness < GreatestFlatness || fine.Slices < 2 * LeastSlices ? 1 : 2;
        double height = sliceBin * fine.SliceHeight;
        int Bin(double pitch, double size) => 2 * pitch / geometry.Magnification <= PixelBlur * size ? 2 : 1;
        (channelBin, rowBin) = (Bin(geometry.ChannelPitch, voxel), Bin(geometry.RowPitch, height));
        viewBins = JoinViews(geometry, RimBlur * voxel / reach, SourceBlur * height);

        int channels = (geometry.Channels + channelBin - 1) / channelBin, rows = (geometry.Rows + rowBin - 1) / rowBin;
        static double Offset(double center, int bin, int count) =>
            Math.Clamp(((center - ((bin - 1) / 2.0)) / bin) - ((count - 1) / 2.0), -1e6, 1e6);
        double[] Means(Func<int, double> of) => Array.ConvertAll(viewBins, bin => (of(bin.First) + of(bin.End - 1)) / 2);
        Frame = new(
            geometry with
            {
                Angles = Angles.FromRadians(Means(view => geometry.Angles.Radians[view])),
                Heights = SourceHeights.FromValues(Means(geometry.Height)),
                Channels = channels,
                Rows = rows,
                ChannelPitch = geometry.ChannelPitch * channelBin,
                RowPitch = geometry.RowPitch * rowBin,
                CenterOffset = Offset(geometry.CenterChannel, channelBin, channels),
                CenterRowOffset = Offset(geometry.CenterRow, rowBin, rows),
            },
            new((grid.Columns + 1) / 2, (grid.Rows + 1) / 2, voxel, reach)
            {
                Slices = (fine.Slices + sliceBin - 1) / sliceBin,
                CenterHeight = grid.CenterHeight,
            },
            2 * fine.Flatness / sliceBin);
    }

    public ConeFrame Frame { get; }

    public bool JoinsSlices => sliceBin > 1;

    /// <summary>The next coarser level; null if it would no longer show the object.</summary>
    public static ConeLevel? Below(ConeFrame fine)
    {
        ImageGrid grid = fine.Grid;
        double side = Math.Min(Math.Max(grid.Rows, grid.Columns), 2 * grid.RoiRadius / grid.PixelSize);
        return side >= 2 * ShortestSide && Math.Min(grid.Rows, grid.Columns) >= 2 * LeastSlices
            ? new(fine)
            : null;
    }

    /// <summary>The coarse slices that hold some fine ones.</summary>
    public Interval Holding(Interval slices) =>
        Interval.Between(slices.First / sliceBin, (slices.End + sliceBin - 1) / sliceBin).Within(0, Frame.Slices);

    /// <summary>
    /// Fills this level's data with the weighted means of the fine measurements, and the sums of their weights.
    /// </summary>
    public void Bin(ConeData source, ConeData data, ConeWorkspace workspace, ParallelDriver driver)
    {
        data.KeepWeights(driver);
        driver.For(Frame.Views, (view, worker) =>
        {
            float* scratch = workspace.Scratch(worker, 4L * fine.GroupLength);
            for (int group = 0; group < Frame.Groups; group++)
            {
                float* y = data.OpenValues(view, group, scratch), w = data.OpenWeights(view, group, scratch + fine.GroupLength);
                ConeWorkspace.Clear(y, Frame.GroupLength);
                ConeWorkspace.Clear(w, Frame.GroupLength);
                for (int joined = viewBins[view].First; joined < viewBins[view].End; joined++)
                {
                    for (int part = group * rowBin; part < Math.Min((group + 1) * rowBin, fine.Groups); part++)
                        AddGroup(source, joined, part, y, w, scratch + (2 * fine.GroupLength));
                }

                for (int i = 0; i < Frame.GroupLength; i++)
                    y[i] = w[i] > 0 ? y[i] / w[i] : 0;
                data.Save(view, group, y, w);
            }
        });
    }

    /// <summary>Divides this level's duals by their weights, which leaves the residuals that they stand for.</summary>
    public void ToResiduals(ConeData data, FloatStore duals, ConeWorkspace workspace, ParallelDriver driver) =>
        driver.For(Frame.Views, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (view, worker) =>
        {
            int length = Frame.GroupLength;
            float* scratch = workspace.Scratch(worker, 2L * length);
            for (int group = 0; group < Frame.Groups; group++)
            {
                long start = Frame.GroupStart(view, group);
                float* s = duals.Open(start, length, scratch), w = data.OpenWeights(view, group, scratch + length);
                for (int i = 0; i < length; i++)
                    s[i] = w[i] > 0 ? s[i] / w[i] : 0;
                duals.Save(start, length, s);
            }
        });

    /// <summary>Gives each fine ray the dual that its weight and the residual of its coarse ray make.</summary>
    public void Unbin(FloatStore residuals, ConeData data, FloatStore duals, ConeWorkspace workspace, ParallelDriver driver) =>
        driver.For(Frame.Views, (view, worker) =>
        {
            float* scratch = workspace.Scratch(worker, 3L * fine.GroupLength);
            for (int group = 0; group < fine.Groups; group++)
            {
                float* coarse = residuals.Open(Frame.GroupStart(view, group / rowBin), Frame.GroupLength, scratch);
                for (int joined = viewBins[view].First; joined < viewBins[view].End; joined++)
                {
                    long start = fine.GroupStart(joined, group);
                    float* s = duals.OpenToFill(start, fine.GroupLength, scratch + fine.GroupLength);
                    FillGroup(coarse, group, data.OpenWeights(joined, group, scratch + (2 * fine.GroupLength)), s);
                    duals.Save(start, fine.GroupLength, s);
                }
            }
        });

    private static Interval[] JoinViews(ConeBeam geometry, double arc, double rise)
    {
        var bins = new List<Interval>();
        ReadOnlySpan<double> radians = geometry.Angles.Radians;
        for (int view = 0; view < radians.Length; view = bins[^1].End)
        {
            bool joins = radians.Length >= 2 * LeastViews && view + 1 < radians.Length
                && Math.Abs(radians[view + 1] - radians[view]) <= arc
                && Math.Abs(geometry.Height(view + 1) - geometry.Height(view)) <= rise;
            bins.Add(new(view, joins ? 2 : 1));
        }

        return [.. bins];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddGroup(ConeData source, int view, int group, float* sums, float* sumWeights, float* scratch)
    {
        float* y = source.OpenValues(view, group, scratch), w = source.OpenWeights(view, group, scratch + fine.GroupLength);

        // A last row or channel that has no partner would stand for a pixel that it only half covers.
        int rows = Math.Min(Group, (fine.Geometry.Rows / rowBin * rowBin) - (group * Group)), rowShift = rowBin - 1;
        for (int channel = 0; channel < fine.Channels / channelBin * channelBin; channel++, y += Group, w += Group)
        {
            int first = (channel / channelBin * Group) + (group * Group / rowBin % Group);
            for (int row = 0; row < rows; row++)
            {
                sums[first + (row >> rowShift)] += w[row] * y[row];
                sumWeights[first + (row >> rowShift)] += w[row];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillGroup(float* residuals, int group, float* w, float* s)
    {
        int rows = Math.Min(Group, fine.Geometry.Rows - (group * Group)), rowShift = rowBin - 1;
        for (int channel = 0; channel < fine.Channels; channel++, w += Group, s += Group)
        {
            float* coarse = residuals + (channel / channelBin * Group) + (group * Group / rowBin % Group);
            for (int row = 0; row < Group; row++)
                s[row] = row < rows ? w[row] * coarse[row >> rowShift] : 0;
        }
    }
}
