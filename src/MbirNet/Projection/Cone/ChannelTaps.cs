using System.Runtime.CompilerServices;
using MbirNet.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace MbirNet.Projection;

/// <summary>The rows of 2 to 4 adjacent channels, each with its entry for one line.</summary>
internal readonly unsafe struct ChannelTaps<TVector, TTaps>
    where TVector : unmanaged, ILanes<TVector>
    where TTaps : struct, IConstant
{
    private readonly TVector w0, w1, w2, w3;
    private readonly float* rows0, rows1, rows2, rows3;

    /// <param name="weights">The entries, a vector apart.</param>
    /// <param name="rows">The rows of the first channel.</param>
    /// <param name="stride">The distance to those of the next.</param>
    [MethodImpl(AggressiveInlining)]
    public ChannelTaps(float* weights, float* rows, nint stride)
    {
        w0 = weights[0];
        w1 = weights[TVector.Count];
        w2 = weights[2 * TVector.Count];
        w3 = weights[3 * TVector.Count];
        rows0 = rows;
        rows1 = rows0 + stride;
        rows2 = rows1 + stride;
        rows3 = rows2 + stride;
    }

    /// <summary>Adds a vector of values, times each channel's entry, to its rows from <paramref name="row"/> on.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Add(TVector value, nint row)
    {
        TVector.Store(TVector.MultiplyAdd(value, w0, TVector.Load(rows0 + row)), rows0 + row);
        TVector.Store(TVector.MultiplyAdd(value, w1, TVector.Load(rows1 + row)), rows1 + row);
        if (TTaps.Value > 2)
            TVector.Store(TVector.MultiplyAdd(value, w2, TVector.Load(rows2 + row)), rows2 + row);
        if (TTaps.Value > 3)
            TVector.Store(TVector.MultiplyAdd(value, w3, TVector.Load(rows3 + row)), rows3 + row);
    }
}
