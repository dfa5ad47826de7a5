using System.Runtime.CompilerServices;
using MbirNet.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace MbirNet.Projection;

/// <summary>
/// The shadows of a vector of vertical lines in one view: a fan's entries across the channels, and a stretch up.
/// </summary>
/// <remarks>It lies in scratch memory, where the loops over single lines read its lanes.</remarks>
internal unsafe struct LineShadows<TVector>
    where TVector : unmanaged, ILanes<TVector>
{
    /// <summary>The channels that one loop takes. The last of them may lie beyond the detector.</summary>
    public const int MostTaps = 4;

    // Keeps the last lane's position inside the vector in spite of rounding.
    private const float LaneMargin = 1e-3f;

    private TVector channel, first, last, lanes, startCell, startFraction, advanceCell, advanceFraction, spacing, extent;

    /// <summary>The channels that the widest shadow touches; 0 if all miss the detector.</summary>
    public int Taps { get; private set; }

    /// <summary>Whether all lines are for <see cref="SlidingEdges{TVector}"/>, and so have a <see cref="SlidingRun"/>.</summary>
    public bool Slide { get; private set; }

    /// <summary>Writes the entries of <see cref="Taps"/> channels as <c>[tap, lane]</c>, times a scale, and then zeros.</summary>
    [MethodImpl(AggressiveInlining)]
    public void CastAcross(in Shadow<TVector> shadow, int channels, TVector scale, TVector* entries)
    {
        TVector from = TVector.Min(TVector.Max(shadow.FirstChannel(), 0f), channels);
        TVector widths = TVector.Min(shadow.LastChannel(), channels - 1) - from + 1f;
        Taps = Math.Max(0, (int)LaneMath.Greatest(widths));
        channel = TVector.ToIntegers(from);

        TVector offset = from - 0.5f - shadow.Center, area = shadow.AreaTo(offset);
        int tap = 0;
        for (; tap < Taps; tap++)
            entries[tap] = shadow.NextEntry(offset += 1f, ref area) * scale;
        for (; tap % MostTaps != 0; tap++)
            entries[tap] = 0f;
    }

    /// <summary>Places the edges 0 to <paramref name="count"/>, at <c>origin + edge·step</c>, among so many cells.</summary>
    [MethodImpl(AggressiveInlining)]
    public void CastUp(TVector origin, TVector step, int count, int cells)
    {
        Slide = TVector.IsZero(TVector.Max(TVector.Abs(step - 1f) - SlidingEdges<TVector>.GreatestExcess, 0f));
        if (Slide)
        {
            CastSliding(origin, step, count, cells);
            return;
        }

        TVector inverse = 1f / step, from = TVector.Min(TVector.Max(-TVector.Floor(origin * inverse), 0f), count + 1);
        TVector start = TVector.Max(TVector.MultiplyAdd(from, step, origin), 0f);

        // The last edge is counted from the first, so that no rounding of the origin can put it beyond the cells.
        TVector more = TVector.Max(TVector.Floor((cells - start) * inverse), -1f);
        (first, last) = (TVector.ToIntegers(from), TVector.ToIntegers(TVector.Min(from + more, count)));
        TVector used = TVector.Min(TVector.Floor((TVector.Count - 1 - LaneMargin) * inverse) + 1f, TVector.Count);
        (lanes, spacing) = (TVector.ToIntegers(used), step * FixedPoint.Unit);
        extent = (used - 1f) * spacing;

        // A place beyond the cells is never read, and would not fit an integer.
        Split(TVector.Min(start, cells), out startCell, out startFraction);
        Split(TVector.Min(used * step, cells + TVector.Count), out advanceCell, out advanceFraction);
    }

    [MethodImpl(AggressiveInlining)]
    public readonly int FirstChannel(int lane) => Lane<int>(in channel, lane);

    [MethodImpl(AggressiveInlining)]
    public readonly EdgeRun Edges(int lane) => new(
        Lane<int>(in first, lane), Lane<int>(in last, lane), Lane<int>(in lanes, lane),
        new(Lane<int>(in startCell, lane), Lane<int>(in startFraction, lane)),
        new(Lane<int>(in advanceCell, lane), Lane<int>(in advanceFraction, lane)),
        Lane<float>(in spacing, lane), Lane<float>(in extent, lane));

    [MethodImpl(AggressiveInlining)]
    public readonly SlidingRun Cells(int lane) => new(
        Lane<int>(in first, lane), Lane<int>(in last, lane),
        new(Lane<int>(in startCell, lane), Lane<int>(in startFraction, lane)),
        new(Lane<int>(in advanceCell, lane), Lane<int>(in advanceFraction, lane)), Lane<float>(in spacing, lane));

    /// <summary>
    /// The cells that a line touches, of so many, from the start of a vector. It is empty if the line misses them.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public readonly (int First, int End) Touched(int lane, int count)
    {
        int from = Lane<int>(in first, lane), to = Lane<int>(in last, lane);
        return (Math.Max(from - 1, 0) & -TVector.Count, from > count ? 0 : Math.Min(to + 1, count));
    }

    [MethodImpl(AggressiveInlining)]
    private void CastSliding(TVector origin, TVector step, int count, int cells)
    {
        TVector inverse = 1f / step, vectors = TVector.Floor(origin * inverse * (-1f / TVector.Count));
        TVector from = TVector.Min(TVector.Max(vectors * TVector.Count, 0f), count);
        TVector start = TVector.MultiplyAdd(from, step, origin);

        // The end is counted from the start, and the start kept near the cells, so that no rounding can lead beyond their pad.
        start = TVector.Min(TVector.Max(start, -1.5f - TVector.Count), cells + 1);
        TVector end = TVector.Min(from + TVector.Floor((cells - start) * inverse) + 1f, count);
        (first, last, spacing) = (TVector.ToIntegers(from), TVector.ToIntegers(end), step - 1f);
        Split(start + TVector.Min(spacing * (TVector.Count - 1), 0f), out startCell, out startFraction);
        Split(step * TVector.Count, out advanceCell, out advanceFraction);
    }

    [MethodImpl(AggressiveInlining)]
    private static void Split(TVector place, out TVector cell, out TVector fraction)
    {
        // Just below 0, the fraction would round up to 1.
        TVector whole = TVector.Floor(place), units = TVector.Min((place - whole) * FixedPoint.Unit, FixedPoint.Unit - 1);
        (cell, fraction) = (TVector.ToIntegers(whole), TVector.ToIntegers(units));
    }

    [MethodImpl(AggressiveInlining)]
    private static T Lane<T>(in TVector vector, int lane) =>
        Unsafe.Add(ref Unsafe.As<TVector, T>(ref Unsafe.AsRef(in vector)), lane);
}
