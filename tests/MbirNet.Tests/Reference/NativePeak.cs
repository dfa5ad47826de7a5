using MbirNet.Numerics;

namespace MbirNet.Tests.Reference;

internal static class NativePeak
{
    /// <summary>The most native bytes that the work held at once. It must end with none.</summary>
    public static long Of(Action work)
    {
        var gate = new Lock();
        long held = 0, peak = 0;
        AlignedBuffer.Meter.Value = bytes =>
        {
            lock (gate)
                peak = Math.Max(peak, held += bytes);
        };
        work();
        AlignedBuffer.Meter.Value = null;
        Assert.Equal(0, held);
        return peak;
    }
}
