using System.Runtime.CompilerServices;
using MbirNet.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace MbirNet.Projection;

/// <summary>Where the edges of one set of cells fall among another's: slices among rows, or rows among slices.</summary>
/// <param name="First">The first edge that lies among the source's cells.</param>
/// <param name="Last">The last such edge, which may be the one before the first.</param>
/// <param name="Lanes">The edges that are taken at a time, which lie within one vector of the source.</param>
/// <param name="Start">Where the first lies.</param>
/// <param name="Advance">The distance from one vector of edges to the next.</param>
/// <param name="Spacing">The distance between edges, in the units of a fraction.</param>
/// <param name="Extent">The distance from a vector's first edge to its last, in the same.</param>
internal readonly record struct EdgeRun(
    int First, int Last, int Lanes, FixedPoint Start, FixedPoint Advance, float Spacing, float Extent);

/// <summary>A place among cells in integers, so that all lanes and the address agree on it exactly.</summary>
internal readonly record struct FixedPoint(int Cell, int Fraction)
{
    /// <summary>As many as a float has.</summary>
    public const int FractionBits = 23;

    public const float Unit = 1 << FractionBits;

    public long Value
    {
        [MethodImpl(AggressiveInlining)]
        get => ((long)Cell << FractionBits) + Fraction;
    }
}

/// <summary>The loops along a vertical line of voxels, or along the detector's rows.</summary>
/// <remarks>
/// The overlap of a cell with all cells of the other kind is the difference of their running sum, interpolated at its two edges.
/// That takes two values an edge whatever the magnification is, and serves both directions of projection.
/// </remarks>
internal static unsafe class LineKernels<TVector>
    where TVector : unmanaged, ILanes<TVector>
{
    /// <summary>The floats that a line needs beyond its cells, on each side.</summary>
    public const int Slack = 2 * VectorWidths.MaxLanes;

    /// <summary>The floats by which running sums are continued: with 0 before them, and with their total after them.</summary>
    public static int Pad => 2 * TVector.Count;

    /// <summary>
    /// Writes the sum of the values before each cell, and the <see cref="Pad"/> on each side. The values lie in groups of 16,
    /// <paramref name="groupStride"/> apart.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public static void RunningSums(float* values, long groupStride, int groups, float* sums)
    {
        TVector odd1 = HasBit(1), odd2 = HasBit(2), odd4 = HasBit(4), odd8 = HasBit(8), total = 0f;
        TVector.Store(total, sums - Pad);
        TVector.Store(total, sums - TVector.Count);
        for (; groups > 0; groups--, values += groupStride)
        {
            for (int i = 0; i < ConeFrame.GroupRows; i += TVector.Count, sums += TVector.Count)
            {
                // Blocks of lanes double in size. Each lane knows its block's sum, and what lies before it in the block.
                TVector block = TVector.Load(values + i), other = TVector.Exchange(block, 1), before = other & odd1;
                other = TVector.Exchange(block += other, 2);
                before += other & odd2;
                if (TVector.Count > 4)
                    before += (other = TVector.Exchange(block += other, 4)) & odd4;
                if (TVector.Count > 8)
                    before += (other = TVector.Exchange(block += other, 8)) & odd8;
                TVector.Store(total + before, sums);
                total += block + other;
            }
        }

        TVector.Store(total, sums);
        TVector.Store(total, sums + TVector.Count);

        [MethodImpl(AggressiveInlining)]
        static TVector HasBit(int bit) =>
            TVector.LessThan(0f, TVector.FromIntegers(TVector.ToIntegers(TVector.Indices) & TVector.FromBits(bit)));
    }

    /// <summary>
    /// Interpolates the running sums of so many cells at a run of edges, with a vector of 0 before it and of the total after it.
    /// </summary>
    /// <remarks>
    /// One load and one permutation fetch all lanes, as long as they lie within a vector of the source. Where edges are farther
    /// apart than cells, fewer lanes are used, and the next store overwrites the others.
    /// </remarks>
    [MethodImpl(AggressiveInlining)]
    public static void Interpolate(float* sums, int cells, in EdgeRun run, float* edges)
    {
        nint lanes = run.Lanes;
        long position = run.Start.Value, step = run.Advance.Value;
        TVector offsets = TVector.ToIntegers(TVector.Min(TVector.Indices * run.Spacing, run.Extent));
        TVector mask = TVector.FromBits((1 << FixedPoint.FractionBits) - 1), toFraction = 1 / FixedPoint.Unit;
        TVector fraction = TVector.FromBits(run.Start.Fraction), advance = TVector.FromBits(run.Advance.Fraction);
        float* edge = edges + run.First, last = edges + run.Last;
        TVector.Store(0f, edge - TVector.Count);
        for (; edge <= last; edge += lanes, position += step)
        {
            float* source = sums + (position >> FixedPoint.FractionBits);
            TVector place = TVector.AddIntegers(fraction, offsets), cell = TVector.ShiftRight(place, FixedPoint.FractionBits);
            TVector below = TVector.Load(source), rise = TVector.Permute(TVector.Load(source + 1) - below, cell);
            TVector share = TVector.FromIntegers(place & mask) * toFraction;
            TVector.Store(TVector.MultiplyAdd(share, rise, TVector.Permute(below, cell)), edge);
            fraction = TVector.AddIntegers(fraction, advance) & mask;
        }

        TVector.Store(sums[cells], last + 1);
    }

    /// <summary>Adds the differences of the edges, times a weight for each, to the rows of 2 to 4 adjacent channels.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Spread<TTaps>(float* edges, nint first, nint end, float* weights, float* rows, nint stride)
        where TTaps : struct, IConstant
    {
        var taps = new ChannelTaps<TVector, TTaps>(weights, rows, stride);
        for (nint i = first; i < end; i += TVector.Count)
            taps.Add(TVector.Load(edges + i + 1) - TVector.Load(edges + i), i);
    }

    /// <summary>Writes the weighted sum of the rows of 2 to 4 adjacent channels, or adds it to what is there.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Gather<TTaps>(float* rows, nint stride, nint count, float* weights, float* sums, bool add)
        where TTaps : struct, IConstant
    {
        TVector w0 = weights[0], w1 = weights[TVector.Count], w2 = weights[2 * TVector.Count], w3 = weights[3 * TVector.Count];
        float* rows1 = rows + stride, rows2 = rows1 + stride, rows3 = rows2 + stride;
        for (nint i = 0; i < count; i += TVector.Count)
        {
            TVector sum = TVector.MultiplyAdd(w1, TVector.Load(rows1 + i), w0 * TVector.Load(rows + i));
            if (TTaps.Value > 2)
                sum = TVector.MultiplyAdd(w2, TVector.Load(rows2 + i), sum);
            if (TTaps.Value > 3)
                sum = TVector.MultiplyAdd(w3, TVector.Load(rows3 + i), sum);
            TVector.Store(add ? sum + TVector.Load(sums + i) : sum, sums + i);
        }
    }

    /// <summary>Adds the differences of the edges to a line.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void AddDifferences(float* edges, nint first, nint end, float* line)
    {
        for (nint i = first; i < end; i += TVector.Count)
            TVector.Store(TVector.Load(edges + i + 1) - TVector.Load(edges + i) + TVector.Load(line + i), line + i);
    }
}

/// <summary>The channels that most shadows touch.</summary>
internal readonly struct ThreeTaps : IConstant
{
    public static int Value => 3;
}
