using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace MbirNet.Scans;

/// <summary>The axis about which opposite rays agree best, by Gauss and Newton's method on ever finer views.</summary>
/// <param name="Frame">The centre and the roll.</param>
/// <param name="CenterError">The standard error of the centre in channels, from how far parts of the detector disagree.</param>
/// <param name="RollError">The same for the roll, in radians.</param>
/// <param name="Mismatch">0 where opposite rays agree, and about 1 where they are unrelated.</param>
/// <param name="Parts">The same for each part of the detector; NaN where a part has no rays.</param>
internal sealed record MirrorFit(DetectorFrame Frame, double CenterError, double RollError, double Mismatch, double[] Parts)
{
    /// <summary>Beyond this mismatch the best fit is no mirror image, only the least bad.</summary>
    public const double WorstMismatch = 0.85;

    /// <summary>With fewer rows the roll is left as it is.</summary>
    public const int LeastRows = 8;

    private const int CoarsestSide = 64, RaysAtCoarsest = 4000, MostRays = 60_000, LeastRays = 200, MostSteps = 10;
    private const int PartsAcross = 4, PartsDown = 4, PartsRound = 2;
    private const double Settled = 0.01, LongestStep = 2, MostRoll = Math.PI / 8;

    // Slopes that were taken at another roll draw the fit towards it, so they are taken again if it turns by so many pixels.
    private const double NotableTurn = 0.2;
    private const int MostRepeats = 2;

    // The unknowns: the centre, the roll, and how far the object rose between the two sides, as stages do.
    private const int Unknowns = 3;

    /// <summary>Fits the centre and the roll; null where too few rays have an opposite.</summary>
    /// <param name="views">The views.</param>
    /// <param name="start">A first guess, whose centre should be right to a thirtieth of the detector.</param>
    /// <param name="shifts">The channels by which each view's picture is known to be moved.</param>
    /// <param name="isReversed">Whether the stage is taken to turn against the angles.</param>
    /// <param name="longestSide">The size of the finest views that are compared.</param>
    public static MirrorFit? Of(
        OppositeViews views, DetectorFrame start, IReadOnlyList<double>? shifts, bool isReversed, int longestSide)
    {
        var state = new State(start, 0);
        Sums? sums = null;
        int finest = Math.Min(longestSide, Math.Max(views.Rows, views.Channels));
        for (int side = CoarsestSide, count = RaysAtCoarsest, repeats = 0; ;)
        {
            double slopesRoll = state.Frame.Roll;
            var level = new Level(views, side, state.Frame, shifts);
            List<RayPair> rays = views.Rays(Math.Min(count, MostRays), state.Frame, isReversed);
            for (int step = 0; step < MostSteps; step++)
            {
                sums = level.Gather(rays, state);
                if (sums.Rays < LeastRays || sums.Step() is not { } change)
                    return null;
                double length = change.L2Norm();
                state = level.Moved(state, change * Math.Min(1, LongestStep / length));
                if (!(length > Settled))
                    break;
            }

            if (side < finest)
            {
                (side, count) = (2 * side, 4 * count);
                continue;
            }

            if (Math.Abs(state.Frame.Roll - slopesRoll) > NotableTurn * level.RollUnit && repeats++ < MostRepeats)
                continue;
            var (centerError, rollError) = (sums!.Error(0) * level.CenterUnit, sums.Error(1) * level.RollUnit);
            return new(state.Frame, centerError, rollError, sums.Misfit.Sum() / sums.Energy.Sum(), sums.Shares());
        }
    }

    private readonly record struct State(DetectorFrame Frame, double Rise);

    /// <summary>The views at one size. The unknowns are counted in units that move a ray by about one of its pixels.</summary>
    private sealed class Level(OppositeViews views, int side, DetectorFrame rough, IReadOnlyList<double>? shifts)
    {
        private const double Nudge = 0.25;

        // The filter of the slopes makes up values so near the detector's ends.
        private const double Border = 2;

        private readonly ViewImage?[] slopes = views.Slopes(side, rough);
        private readonly double across = Block(views.Channels, side), down = Block(views.Rows, side);

        public double CenterUnit => across;

        public double RollUnit => 2 / ((views.Channels / down) + (views.Rows / across));

        public State Moved(State state, IList<double> by) => new(
            state.Frame with
            {
                Center = state.Frame.Center + (by[0] * across),
                Roll = Math.Clamp(state.Frame.Roll + (by[1] * RollUnit), -MostRoll, MostRoll),
            },
            state.Rise + (by[2] * down));

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public Sums Gather(List<RayPair> rays, State state)
        {
            State[] nudged = [Moved(state, [Nudge, 0, 0]), Moved(state, [0, Nudge, 0]), Moved(state, [0, 0, Nudge])];
            State[] pulled = [Moved(state, [-Nudge, 0, 0]), Moved(state, [0, -Nudge, 0]), Moved(state, [0, 0, -Nudge])];
            var sums = new Sums();
            Span<double> direct = stackalloc double[Unknowns], opposite = stackalloc double[Unknowns];
            foreach (RayPair ray in rays)
            {
                if (!IsSeen(state.Frame.Locate(ray.T, ray.S)) || !IsSeen(state.Frame.Locate(-ray.T, ray.OppositeS)))
                    continue;
                for (int unknown = 0; unknown < (views.Rows >= LeastRows ? Unknowns : 1); unknown++)
                {
                    // On a helix the two rays meet different rows. The pair slides so that a roll moves both alike.
                    double turn = nudged[unknown].Frame.Roll - state.Frame.Roll;
                    float slide = (float)(turn * state.Frame.RowHeight * (ray.OppositeS - ray.S) / 2);
                    var ahead = Measure(ray with { T = ray.T + slide }, nudged[unknown]);
                    var behind = Measure(ray with { T = ray.T - slide }, pulled[unknown]);
                    direct[unknown] = (ahead.Direct - behind.Direct) / (2 * Nudge);
                    opposite[unknown] = (ahead.Opposite - behind.Opposite) / (2 * Nudge);
                }

                var (a, b) = Measure(ray, state);
                sums.Add(Part(ray, state.Frame), a, b, direct, opposite);
            }

            return sums;
        }

        private static int Block(int length, int side)
        {
            int first = ViewImage.BlockFor(length, WholeViews.LongestSide);
            return first * ViewImage.BlockFor(length / first, side);
        }

        private bool IsSeen((double Row, double Channel) place) =>
            place.Row >= 0 && place.Row <= views.Rows - 1 &&
            place.Channel >= Border * across && place.Channel <= views.Channels - 1 - ((Border + 1) * across);

        /// <summary>A ray and its opposite belong to one part, whichever is taken first.</summary>
        private int Part(RayPair ray, DetectorFrame frame)
        {
            double reach = Math.Max(1, Math.Min(frame.Center, views.Channels - frame.Center));
            int column = (int)(((ray.IsFromNear ? ray.T : -ray.T) / reach + 1) / 2 * PartsAcross);
            int row = (int)((((ray.S + ray.OppositeS) / 2) + frame.CenterRow) / views.Rows * PartsDown);
            return (((ray.Place % PartsRound * PartsDown) + Math.Clamp(row, 0, PartsDown - 1)) * PartsAcross) +
                Math.Clamp(column, 0, PartsAcross - 1);
        }

        /// <summary>The two slopes, which in mirror images add up to 0.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private (double Direct, double Opposite) Measure(in RayPair ray, in State state)
        {
            double rise = ray.IsFromNear ? state.Rise : -state.Rise;
            var (here, there) = (state.Frame.Locate(ray.T, ray.S - rise), state.Frame.Locate(-ray.T, ray.OppositeS + rise));
            return (At(ray.View, here), float.Lerp(At(ray.Before, there), At(ray.After, there), ray.Share));
        }

        private float At(int view, (double Row, double Channel) place) =>
            slopes[view]!.At(place.Row, place.Channel + (shifts?[view] ?? 0));
    }

    /// <summary>The normal equations, with the gradient kept apart for each part of the detector.</summary>
    private sealed class Sums
    {
        private const int AllParts = PartsAcross * PartsDown * PartsRound;

        // The noise's share of the curvature is left out of a step, down to this much of the whole.
        private const double LeastSignalShare = 0.3, Damping = 1e-6;

        private readonly double[,] curvature = new double[Unknowns, Unknowns], gradients = new double[AllParts, Unknowns];

        // What the two sides have in common is the curvature of the signal alone, since their noise is independent.
        private readonly double[] common = new double[Unknowns];

        public double[] Misfit { get; } = new double[AllParts];

        public double[] Energy { get; } = new double[AllParts];

        public int Rays { get; private set; }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Add(int part, double a, double b, ReadOnlySpan<double> direct, ReadOnlySpan<double> opposite)
        {
            Rays++;
            Misfit[part] += (a + b) * (a + b);
            Energy[part] += (a * a) + (b * b);
            for (int i = 0; i < Unknowns; i++)
            {
                double slope = direct[i] + opposite[i];
                gradients[part, i] += slope * (a + b);
                common[i] += 4 * direct[i] * opposite[i];
                for (int j = 0; j < Unknowns; j++)
                    curvature[i, j] += slope * (direct[j] + opposite[j]);
            }
        }

        public double[] Shares() => [.. Misfit.Zip(Energy, (misfit, energy) => misfit / energy)];

        public Vector<double>? Step()
        {
            if (!(curvature[0, 0] > 0))
                return null;
            Vector<double> step = -(Inverse() * Matrix<double>.Build.DenseOfArray(gradients).ColumnSums());
            return step.MapIndexed((unknown, value) => value / Math.Max(SignalShare(unknown), LeastSignalShare));
        }

        /// <summary>The sandwich estimate, with the parts as independent samples.</summary>
        public double Error(int unknown)
        {
            Vector<double> pulls = Matrix<double>.Build.DenseOfArray(gradients) * Inverse().Row(unknown);
            return SignalShare(unknown) > 0 ? pulls.L2Norm() / SignalShare(unknown) : double.PositiveInfinity;
        }

        private double SignalShare(int unknown) =>
            curvature[unknown, unknown] > 0 ? common[unknown] / curvature[unknown, unknown] : 0;

        // A little damping holds an unknown that the object does not show, as the rise of a plain rod.
        private Matrix<double> Inverse() =>
            Matrix<double>.Build.DenseOfArray(curvature)
                .Add(Matrix<double>.Build.DenseDiagonal(Unknowns, Damping * curvature[0, 0])).Inverse();
    }
}
