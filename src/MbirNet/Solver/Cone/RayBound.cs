using System.Runtime.CompilerServices;
using MbirNet.Projection;

namespace MbirNet.Solver;

/// <summary>A bound G on <c>A·Aᵀ</c> that ties each ray only to those of its own row and view.</summary>
/// <remarks>
/// <para>
/// Along a row, at f cycles a channel, all views together give <c>density/(f·row height)</c>, which is the inverse of the ramp
/// filter, and a view by itself gives <c>chord/pixel area</c>. Lengths are in voxels at the axis.
/// </para>
/// <para>
/// G is a sum of four terms <c>gain(c)·gain(c′)·decay^|c − c′|</c>. Three, with evenly spaced logarithms of their ranges, add up
/// to 1/f. The fourth is the view's own, whose short range stands for the blur of voxels and pixels. A matrix of this form plus
/// any diagonal can be solved exactly in one sweep along the row and one back.
/// </para>
/// </remarks>
internal sealed class RayBound
{
    public const int Terms = 4;

    // The corner frequencies of the first three terms run from so many cycles across the region to so many a channel.
    // The lowest lies below the region's own, since the detector cuts off the tails of so wide a term.
    private const double LowestCorner = 0.27, HighestCorner = 0.14, LeastSpacing = 3;

    // With this decay the fourth term has 0.44 of its height left at half a cycle a channel. Few rays run along a whole diameter.
    private const double OwnDecay = 0.2, OwnShare = 0.9;

    private readonly RayDensity density;
    private readonly float[] own;
    private readonly float ramp;

    public RayBound(ConeFrame frame)
    {
        var (geometry, voxel) = (frame.Geometry, frame.Grid.PixelSize);
        density = new(frame);
        double width = geometry.PitchAtAxis / voxel, height = geometry.RowPitch / geometry.Magnification / frame.SliceHeight;
        double radius = (Shapes.Reach(frame.Grid) / voxel) + 0.5, source = geometry.SourceToAxis / voxel;

        double highest = HighestCorner * Math.Min(1, width);
        double spacing = Math.Max(LeastSpacing, Math.Sqrt(highest / (LowestCorner * width / (2 * radius))));
        float Decay(double corner) => (float)Math.Exp(-Math.Tau * corner);
        double ownDecay = Math.Pow(OwnDecay, Math.Min(1, width));
        Decays = [Decay(highest / (spacing * spacing)), Decay(highest / spacing), Decay(highest), (float)ownDecay];
        ramp = (float)(RampVariance(width, 2 * radius) / height);
        DataCurvature = density.Typical / (width * height);

        own = new float[frame.Channels];
        for (int channel = 0; channel < own.Length; channel++)
        {
            // Voxels near the source cast larger shadows than those beyond the axis cast smaller ones.
            double miss = Math.Max(0, Math.Abs(geometry.RayDistance(channel - geometry.CenterChannel) * width) - width);
            double halfChord = Math.Sqrt(Math.Max(radius, (radius * radius) - (miss * miss)));
            double enlargement = 1 / Math.Max(1 / source, 1 - (halfChord * halfChord / (source * source)));
            own[channel] = (float)(OwnShare * 2 * halfChord * enlargement / (width * height) * (1 - ownDecay) / (1 + ownDecay));
        }
    }

    /// <summary>The factor by which each term falls from one channel to the next.</summary>
    public float[] Decays { get; }

    /// <summary><c>AᵀA</c> at k cycles a voxel is about this over k.</summary>
    public double DataCurvature { get; }

    /// <summary>Writes for each channel the gain of the first three terms and that of the fourth, for <c>scale·G</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gains(int view, float scale, Span<float> gains)
    {
        ReadOnlySpan<float> densities = density.Of(view);
        float rampScale = scale * ramp, ownScale = scale * density.Repeats(view);
        for (int channel = 0; channel < densities.Length; channel++)
        {
            gains[2 * channel] = MathF.Sqrt(rampScale * densities[channel]);
            gains[(2 * channel) + 1] = MathF.Sqrt(ownScale * own[channel]);
        }
    }

    /// <summary>The least variance of the first three terms with which their spectrum lies above that of <c>A·Aᵀ</c>.</summary>
    private double RampVariance(double width, double diameter)
    {
        // The region's own size ends the rise of 1/f at about so many cycles across it.
        const double RegionCycles = 0.37, FrequencyStep = 1.2;
        static double Sinc(double f) => double.SinPi(f) / (Math.PI * f);
        double lowest = RegionCycles * width / diameter, most = 0;
        double Seen(double f) => Math.Pow(Sinc(f) * Sinc(f / width), 2) / double.Hypot(f, lowest);
        for (double f = 0.5; most == 0 || f >= lowest; f /= FrequencyStep)
        {
            double bound = Decays[..^1].Sum(
                decay => (1 - ((double)decay * decay)) / (Math.Pow(1.0 - decay, 2) + (4 * decay * Math.Pow(double.SinPi(f), 2))));
            most = Math.Max(most, (Seen(f) + Seen(1 - f) + Seen(1 + f)) / bound);
        }

        return most;
    }
}
