using System.Runtime.CompilerServices;
using MbirNet.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace MbirNet.Projection;

/// <summary>
/// One thread's forward and back projection between a tile of lines and a view, with the scratch memory for it.
/// </summary>
/// <remarks>
/// An entry of the matrix is the flat fan's entry for the channel, in voxels, times the share of the row that the voxel's shadow
/// covers. The rays' <see cref="ConeFrame.Obliquities"/> are left out.
/// </remarks>
internal sealed unsafe class TileProjector<TVector> : IDisposable
    where TVector : unmanaged, ILanes<TVector>
{
    private const int Slack = LineKernels<TVector>.Slack, MostTaps = LineShadows<TVector>.MostTaps, Group = ConeFrame.GroupRows;

    // A loop that reads what the one before has only just stored would stall, so each takes several lines before the next starts.
    private const int LinesTogether = 4;

    // The floats of scratch memory before the parts whose size depends on the scan: the tile, the shadows and a view's direction.
    private const int ShadowsStart = 4 * LineTile.MostLines, DirectionStart = ShadowsStart + (12 * VectorWidths.MaxLanes);
    private const int FixedLength = DirectionStart + (2 * VectorWidths.MaxLanes);

    private readonly ConeFrame frame;
    private readonly FanFootprint footprint;
    private readonly (float Sin, float Cos, double Height)[] views;
    private readonly AlignedBuffer memory;
    private readonly LineTile* tile;
    private readonly LineShadows<TVector>* shadows;
    private readonly TVector* direction;
    private readonly float* entries, edges, gathered, window;
    private readonly float sourceToAxis, rowsPerRadian;
    private readonly int channels, lineStride;

    public TileProjector(ConeFrame frame, (float Sin, float Cos, double Height)[] views)
    {
        (this.frame, this.views, footprint, channels) = (frame, views, new(frame.Geometry.Fan, frame.Grid), frame.Channels);
        (sourceToAxis, rowsPerRadian) = ((float)(frame.Geometry.SourceToAxis / frame.Grid.PixelSize), (float)frame.RowsPerRadian);
        lineStride = LineStride(frame);
        memory = new(ScratchLength(frame));
        tile = (LineTile*)memory.Pointer;
        shadows = (LineShadows<TVector>*)(memory.Pointer + ShadowsStart);
        direction = (TVector*)(memory.Pointer + DirectionStart);
        entries = memory.Pointer + FixedLength;
        edges = entries + ((channels + MostTaps) * VectorWidths.MaxLanes) + Slack;
        gathered = edges + (LinesTogether * lineStride);
        window = gathered + (LinesTogether * lineStride) + Slack;
    }

    public bool MarginsIntact => memory.MarginsIntact;

    public ref LineTile Tile => ref *tile;

    /// <summary>
    /// The floats of scratch memory. The largest part holds running sums: of a tile's lines, or of a view's channels.
    /// </summary>
    public static long ScratchLength(ConeFrame frame) =>
        FixedLength + ((frame.Channels + MostTaps) * VectorWidths.MaxLanes) + Slack
        + (2L * LinesTogether * LineStride(frame)) + Slack
        + Math.Max(
            (long)LineTile.MostLines * (frame.LineLength + (2 * Slack)),
            (frame.Channels + MostTaps) * (((long)frame.Groups * Group) + (2 * Slack)));

    /// <summary>Adds the tile's projections to some rows of several views.</summary>
    /// <param name="image">The image from the start of the tile's top row.</param>
    /// <param name="batch">The views.</param>
    /// <param name="rows">The detector's rows, in whole groups.</param>
    /// <param name="sums"><c>[view, channel, row]</c>, with <see cref="MostTaps"/> more channels than the detector.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Project(float* image, Interval batch, Interval rows, float* sums)
    {
        int first = int.MaxValue, end = 0;
        for (int view = batch.First; view < batch.End; view++)
        {
            var (near, far) = Depths(view);
            Interval seen = Interval.Cover(
                views[view].Height, rows.First - frame.CentralRow, rows.End - frame.CentralRow, near / rowsPerRadian,
                far / rowsPerRadian);
            (first, end) = (Math.Min(first, seen.First), Math.Max(end, seen.End));
        }

        Interval slices = WholeGroups(Interval.Between(first, end).Within(0, frame.Slices));
        if (slices.Count == 0)
            return;
        int stride = slices.Count + (2 * LineKernels<TVector>.Pad);
        for (int line = 0; line < tile->Count; line++)
        {
            var (row, column) = tile->Pixel(line);
            float* values = image + frame.LineStart(row - tile->Top, column) + slices.First;
            LineKernels<TVector>.RunningSums(values, Group, slices.Count / Group, window + ((long)line * stride));
        }

        for (int view = batch.First; view < batch.End; view++, sums += (long)(channels + MostTaps) * rows.Count)
        {
            (direction[0], direction[1]) = (views[view].Sin, views[view].Cos);
            for (int line = 0; line < tile->Count; line += TVector.Count)
            {
                CastForward(
                    line, (float)(views[view].Height - slices.First), (float)(rows.First - frame.CentralRow), rows, slices);
                int lines = shadows->Taps == 0 ? 0 : Math.Min(TVector.Count, tile->Count - line);
                if (shadows->Slide)
                {
                    SpreadSliding(lines, window + ((long)line * stride), stride, rows.Count, sums);
                    continue;
                }

                for (int lane = 0; lane < lines; lane += LinesTogether)
                {
                    var lanes = Interval.Between(lane, Math.Min(lane + LinesTogether, lines));
                    Interpolate(lanes, window + ((long)(line + lane) * stride), stride, slices.Count);
                    Spread(lanes, rows.Count, sums);
                }
            }
        }
    }

    /// <summary>Adds the back projection of a view to some slices of the tile's lines.</summary>
    /// <param name="data">The view, as <c>[group, channel, row]</c>, with zeros in the rows beyond the detector.</param>
    /// <param name="view">Its number.</param>
    /// <param name="slices">The slices, in whole groups.</param>
    /// <param name="sums">The tile's rectangle as <c>[row, column, slice]</c>.</param>
    [MethodImpl(AggressiveOptimization)]
    public void BackProject(float* data, int view, Interval slices, float* sums)
    {
        var (near, far) = Depths(view);
        double below = slices.First - views[view].Height;
        Interval rows = Interval.Cover(frame.CentralRow, below, below + slices.Count, rowsPerRadian / far, rowsPerRadian / near);
        rows = WholeGroups(rows.Within(0, frame.Geometry.Rows));
        if (rows.Count == 0)
            return;

        int stride = rows.Count + (2 * LineKernels<TVector>.Pad);
        (direction[0], direction[1]) = (views[view].Sin, views[view].Cos);
        Interval touched = ChannelsTouched();
        for (int channel = touched.First; channel < touched.End; channel++)
        {
            float* values = data + frame.GroupStart(0, rows.First / Group) + (channel * Group);
            LineKernels<TVector>.RunningSums(
                values, frame.GroupLength, rows.Count / Group, window + ((long)(channel - touched.First) * stride));
        }

        new Span<float>(window + ((long)touched.Count * stride), (MostTaps * stride) - LineKernels<TVector>.Pad).Clear();
        for (int line = 0; line < tile->Count; line += TVector.Count)
        {
            CastBack(line, (float)(frame.CentralRow - rows.First), (float)below, rows, slices);
            int lines = shadows->Taps == 0 ? 0 : Math.Min(TVector.Count, tile->Count - line);
            for (int lane = 0; lane < lines; lane += LinesTogether)
            {
                var lanes = Interval.Between(lane, Math.Min(lane + LinesTogether, lines));
                Gather(lanes, touched, stride, rows.Count + LineKernels<TVector>.Pad);
                if (shadows->Slide)
                {
                    AddSliding(lanes, tile->Place + line, sums + slices.First);
                    continue;
                }

                Interpolate(lanes, gathered, lineStride, rows.Count);
                AddToLines(lanes, tile->Place + line, slices.Count, sums + slices.First);
            }
        }
    }

    public void Dispose() => memory.Dispose();

    private static int LineStride(ConeFrame frame) => Math.Max(frame.LineLength, frame.Groups * Group) + (2 * Slack);

    private static Interval WholeGroups(Interval run) =>
        run.Count == 0 ? default : Interval.Between(run.First / Group * Group, VectorWidths.Pad(run.End));

    [MethodImpl(AggressiveInlining)]
    private TVector Depth(int line, TVector sin, TVector cos) =>
        sourceToAxis - TVector.MultiplyAdd(TVector.Load(tile->X + line), cos, TVector.Load(tile->Y + line) * sin);

    [MethodImpl(AggressiveInlining)]
    private Shadow<TVector> Cast(int line) =>
        footprint.Cast(direction, TVector.Load(tile->X + line), TVector.Load(tile->Y + line));

    /// <summary>The least and the greatest distance b of the tile's lines from the source, along the central ray.</summary>
    [MethodImpl(AggressiveOptimization)]
    private (double Near, double Far) Depths(int view)
    {
        TVector sin = views[view].Sin, cos = views[view].Cos, near = Depth(0, sin, cos), far = near;
        for (int line = TVector.Count; line < tile->Count; line += TVector.Count)
        {
            TVector depth = Depth(line, sin, cos);
            (near, far) = (TVector.Min(near, depth), TVector.Max(far, depth));
        }

        return (-LaneMath.Greatest(-near), LaneMath.Greatest(far));
    }

    [MethodImpl(AggressiveOptimization)]
    private Interval ChannelsTouched()
    {
        TVector first = channels, last = -1f;
        for (int line = 0; line < tile->Count; line += TVector.Count)
        {
            Shadow<TVector> shadow = Cast(line);
            (first, last) = (TVector.Min(first, shadow.FirstChannel()), TVector.Max(last, shadow.LastChannel()));
        }

        int end = (int)Math.Min(LaneMath.Greatest(last) + 1, channels);
        return Interval.Between((int)Math.Max(-LaneMath.Greatest(-first), 0), end);
    }

    [MethodImpl(AggressiveOptimization)]
    private void CastForward(int line, float source, float firstRow, Interval rows, Interval slices)
    {
        // The running sums count in slices, and an entry is a share of a row.
        TVector slicesPerRow = Depth(line, direction[0], direction[1]) / rowsPerRadian;
        shadows->CastAcross(Cast(line), channels, 1f / slicesPerRow, (TVector*)entries);
        shadows->CastUp(TVector.MultiplyAdd(firstRow, slicesPerRow, source), slicesPerRow, rows.Count, slices.Count);
    }

    [MethodImpl(AggressiveOptimization)]
    private void CastBack(int line, float centralRow, float firstSlice, Interval rows, Interval slices)
    {
        TVector rowsPerSlice = rowsPerRadian / Depth(line, direction[0], direction[1]);
        shadows->CastAcross(Cast(line), channels, 1f, (TVector*)entries);
        shadows->CastUp(TVector.MultiplyAdd(firstSlice, rowsPerSlice, centralRow), rowsPerSlice, slices.Count, rows.Count);
    }

    [MethodImpl(AggressiveOptimization)]
    private void Interpolate(Interval lanes, float* sums, int stride, int cells)
    {
        float* line = edges;
        for (int lane = lanes.First; lane < lanes.End; lane++, sums += stride, line += lineStride)
            LineKernels<TVector>.Interpolate(sums, cells, shadows->Edges(lane), line);
    }

    [MethodImpl(AggressiveOptimization)]
    private void Spread(Interval lanes, int rows, float* sums)
    {
        int taps = shadows->Taps;
        float* line = edges;
        for (int lane = lanes.First; lane < lanes.End; lane++, line += lineStride)
        {
            var (first, end) = shadows->Touched(lane, rows);
            int channel = shadows->FirstChannel(lane);
            float* weights = entries + lane, target = sums + ((long)channel * rows);
            if (taps == 3)
            {
                LineKernels<TVector>.Spread<ThreeTaps>(line, first, end, weights, target, rows);
            }
            else if (taps < 3)
            {
                LineKernels<TVector>.Spread<Two>(line, first, end, weights, target, rows);
            }
            else
            {
                for (int tap = 0; tap < Math.Min(taps, channels - channel); tap += MostTaps)
                {
                    LineKernels<TVector>.Spread<Four>(
                        line, first, end, weights + (tap * TVector.Count), target + ((long)tap * rows), rows);
                }
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void SpreadSliding(int lines, float* source, int stride, int rows, float* sums)
    {
        int taps = shadows->Taps;
        for (int lane = 0; lane < lines; lane++, source += stride)
        {
            int channel = shadows->FirstChannel(lane);
            float* weights = entries + lane, target = sums + ((long)channel * rows);
            if (taps == 3)
            {
                SlidingEdges<TVector>.Spread<ThreeTaps>(source, shadows->Cells(lane), weights, target, rows);
            }
            else if (taps < 3)
            {
                SlidingEdges<TVector>.Spread<Two>(source, shadows->Cells(lane), weights, target, rows);
            }
            else
            {
                for (int tap = 0; tap < Math.Min(taps, channels - channel); tap += MostTaps)
                {
                    SlidingEdges<TVector>.Spread<Four>(
                        source, shadows->Cells(lane), weights + (tap * TVector.Count), target + ((long)tap * rows), rows);
                }
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void AddSliding(Interval lanes, int* places, float* sums)
    {
        float* source = gathered;
        long length = frame.LineLength;
        for (int lane = lanes.First; lane < lanes.End; lane++, source += lineStride)
            SlidingEdges<TVector>.AddTo(source, shadows->Cells(lane), sums + (places[lane] * length));
    }

    [MethodImpl(AggressiveOptimization)]
    private void Gather(Interval lanes, Interval touched, int stride, int count)
    {
        int taps = shadows->Taps;
        float* line = gathered;
        for (int lane = lanes.First; lane < lanes.End; lane++, line += lineStride)
        {
            int channel = Math.Clamp(shadows->FirstChannel(lane) - touched.First, 0, touched.Count);
            float* weights = entries + lane, source = window + ((long)channel * stride);
            if (taps == 3)
            {
                LineKernels<TVector>.Gather<ThreeTaps>(source, stride, count, weights, line, add: false);
            }
            else if (taps < 3)
            {
                LineKernels<TVector>.Gather<Two>(source, stride, count, weights, line, add: false);
            }
            else
            {
                LineKernels<TVector>.Gather<Four>(source, stride, count, weights, line, add: false);
                for (int tap = MostTaps; tap < Math.Min(taps, touched.Count - channel); tap += MostTaps)
                {
                    LineKernels<TVector>.Gather<Four>(
                        source + ((long)tap * stride), stride, count, weights + (tap * TVector.Count), line, add: true);
                }
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void AddToLines(Interval lanes, int* places, int slices, float* sums)
    {
        float* line = edges;
        long length = frame.LineLength;
        for (int lane = lanes.First; lane < lanes.End; lane++, line += lineStride)
        {
            var (first, end) = shadows->Touched(lane, slices);
            LineKernels<TVector>.AddDifferences(line, first, end, sums + (places[lane] * length));
        }
    }
}
