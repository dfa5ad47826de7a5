using System.Runtime.CompilerServices;
using MbirNet.Numerics;
using MbirNet.Projection;

namespace MbirNet.Solver;

/// <summary>Linear interpolation of an image between two frames about the same centre, whose voxels differ in size.</summary>
internal static unsafe class LineResampling
{
    /// <summary>A thread's scratch memory, for the frame with the longer lines.</summary>
    public static long ScratchLength(ConeFrame frame) => (LineTile.Columns + 2L) * frame.LineLength;

    /// <summary>Fills one or more images in the region of interest, from the source's voxels that lie in its own.</summary>
    public static void Resample(
        ConeFrame from, FloatStore source, ConeFrame to, FloatStore[] images, ConeWorkspace workspace, ParallelDriver driver) =>
        LineImage.ForEachPiece(to, driver, (row, columns, worker) =>
        {
            if (!Enumerable.Range(columns.First, columns.Count).Any(column => to.Region.Contains(row, column)))
                return;
            long start = to.LineStart(row, columns.First), length = (long)columns.Count * to.LineLength;
            float* lines = workspace.Scratch(worker, Math.Max(ScratchLength(from), ScratchLength(to)));
            ConeWorkspace.Clear(lines, length);
            for (int line = 0; line < columns.Count; line++)
            {
                if (to.Region.Contains(row, columns.First + line))
                {
                    Interpolate(
                        from, source, to, row, columns.First + line, lines + ((long)line * to.LineLength), lines + length);
                }
            }

            foreach (FloatStore image in images)
            {
                float* kept = image.OpenToFill(start, length, lines);
                ConeWorkspace.Copy(lines, kept, length);
                image.Save(start, length, kept);
            }
        });

    /// <summary>Gives the slices below and above a run the values of its first and its last.</summary>
    public static void ContinueEnds(ConeFrame frame, FloatStore image, Interval kept, ConeWorkspace workspace,
        ParallelDriver driver) =>
        LineImage.ForEachPiece(frame, driver, (row, columns, worker) =>
        {
            long start = frame.LineStart(row, columns.First), length = (long)columns.Count * frame.LineLength;
            float* lines = image.Open(start, length, workspace.Scratch(worker, length));
            for (long first = 0; first < length; first += frame.LineLength)
            {
                var line = new Span<float>(lines + first, frame.Slices);
                line[..kept.First].Fill(line[kept.First]);
                line[kept.End..].Fill(line[kept.End - 1]);
            }

            image.Save(start, length, lines);
        });

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Interpolate(
        ConeFrame from, FloatStore source, ConeFrame to, int row, int column, float* line, float* scratch)
    {
        // Attenuation per voxel grows with the voxel.
        float ratio = (float)(to.Grid.PixelSize / from.Grid.PixelSize), total = 0;
        var (top, down) = Locate(row, to.Grid.Rows, from.Grid.Rows, ratio);
        var (left, across) = Locate(column, to.Grid.Columns, from.Grid.Columns, ratio);
        var mixed = new Span<float>(scratch, from.Slices);
        mixed.Clear();
        for (int corner = 0; corner < 4; corner++)
        {
            var (y, x) = (top + (corner / 2), left + (corner % 2));
            float share = (y == top ? 1 - down : down) * (x == left ? 1 - across : across);
            if (share == 0 || !from.Region.Contains(y, x))
                continue;
            float* values = source.Open(from.LineStart(y, x), from.Slices, scratch + from.LineLength);
            for (int slice = 0; slice < mixed.Length; slice++)
                mixed[slice] += share * values[slice];
            total += share;
        }

        float heightRatio = (float)(to.SliceHeight / from.SliceHeight);
        for (int slice = 0; total > 0 && slice < to.Slices; slice++)
        {
            var (below, up) = Locate(slice, to.Slices, from.Slices, heightRatio);
            line[slice] = (up == 0 ? mixed[below] : float.Lerp(mixed[below], mixed[below + 1], up)) * (ratio / total);
        }
    }

    /// <summary>The source's cell at or before a cell's centre, and how far beyond it that lies.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (int Cell, float Beyond) Locate(int cell, int cells, int sourceCells, float ratio)
    {
        float place = ((cell - ((cells - 1) / 2f)) * ratio) + ((sourceCells - 1) / 2f);
        place = float.MinNative(float.MaxNative(place, 0), sourceCells - 1);
        return ((int)place, place - (int)place);
    }
}
