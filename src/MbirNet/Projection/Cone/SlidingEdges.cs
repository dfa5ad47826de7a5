using System.Runtime.CompilerServices;
using MbirNet.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace MbirNet.Projection;

/// <summary>A run of cells that are about as high as those of the source: slices among rows, or rows among slices.</summary>
/// <param name="First">The first cell that may overlap the source, from the start of a vector.</param>
/// <param name="End">The cell after the last such.</param>
/// <param name="Start">The least of <c>place of edge − lane</c> in the first vector.</param>
/// <param name="Advance">The distance from one vector of edges to the next.</param>
/// <param name="Excess">The distance between edges, less 1.</param>
internal readonly record struct SlidingRun(int First, int End, FixedPoint Start, FixedPoint Advance, float Excess);

/// <summary>What <see cref="LineKernels{TVector}"/> does in two loops, in one, for rows and slices of about one height.</summary>
/// <remarks>
/// A vector of edges then slides by less than a cell against a vector of the source. Each lane finds its two running sums in
/// three adjacent loads, with no permutation. The sums must be continued by <see cref="LineKernels{TVector}.Pad"/> on each side.
/// </remarks>
internal static unsafe class SlidingEdges<TVector>
    where TVector : unmanaged, ILanes<TVector>
{
    /// <summary>The most by which the distance between edges may differ from 1, with room for rounding.</summary>
    public static float GreatestExcess => 0.999f / (TVector.Count - 1);

    /// <summary>Adds each cell's overlap with the source, times a weight for each, to 2 to 4 adjacent channels.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Spread<TTaps>(float* sums, in SlidingRun run, float* weights, float* rows, nint stride)
        where TTaps : struct, IConstant
    {
        var taps = new ChannelTaps<TVector, TTaps>(weights, rows, stride);
        var walk = new Walk(sums, run);
        for (nint i = run.First, end = run.End; i < end; i += TVector.Count)
            taps.Add(walk.Next(), i);
    }

    /// <summary>Adds each cell's overlap with the source to a line.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void AddTo(float* sums, in SlidingRun run, float* line)
    {
        var walk = new Walk(sums, run);
        for (nint i = run.First, end = run.End; i < end; i += TVector.Count)
            TVector.Store(walk.Next() + TVector.Load(line + i), line + i);
    }

    private struct Walk
    {
        // The position's fraction f is the mantissa of the float 2 + 2·f, so the lanes and the address agree on it exactly.
        private const int Two = 0x4000_0000, Mantissa = (1 << FixedPoint.FractionBits) - 1;

        private readonly float* sums;
        private readonly long step;
        private readonly TVector advance, offsets, noCarry, half;
        private long position;
        private TVector fraction, edges;

        [MethodImpl(AggressiveInlining)]
        public Walk(float* sums, in SlidingRun run)
        {
            this.sums = sums;
            position = run.Start.Value;
            step = run.Advance.Value;
            fraction = TVector.FromBits(Two | run.Start.Fraction);
            advance = TVector.FromBits(run.Advance.Fraction);
            TVector excess = run.Excess;
            offsets = TVector.MultiplyAdd(TVector.Indices, excess, TVector.Max(excess * (1 - TVector.Count), 0f) - 2f);

            // As plain constants, these two would be loaded for every vector, and loads are what limits the loop.
            noCarry = fraction | TVector.FromBits(Mantissa);
            half = TVector.Max(excess, 0.5f);
            edges = Edges();
        }

        /// <summary>The overlaps of the next vector of cells.</summary>
        [MethodImpl(AggressiveInlining)]
        public TVector Next()
        {
            TVector lower = edges;
            position += step;
            fraction = TVector.AddIntegers(fraction, advance) & noCarry;
            edges = Edges();
            return TVector.Following(lower, edges) - lower;
        }

        [MethodImpl(AggressiveInlining)]
        private readonly TVector Edges()
        {
            // How far each edge lies above the middle one of its three sums, from −1 to 1.
            TVector above = TVector.MultiplyAdd(fraction, half, offsets);
            nint cell = (nint)(position >> FixedPoint.FractionBits);
            TVector middle = TVector.Load(sums + cell + 1);
            TVector other = TVector.SelectBySign(above, TVector.Load(sums + cell), TVector.Load(sums + cell + 2));
            return TVector.MultiplyAdd(TVector.Abs(above), other - middle, middle);
        }
    }
}
