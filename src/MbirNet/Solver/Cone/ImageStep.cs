using System.Runtime.CompilerServices;
using MbirNet.Numerics;
using MbirNet.Priors;
using MbirNet.Projection;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace MbirNet.Solver;

/// <summary>
/// The primal step, <c>z = argmin ρ/2·|z − x − Aᵀs/ρ|² + prior(z)</c> and then <c>x = 2·z − x</c>. Slices are the lanes.
/// </summary>
/// <remarks>
/// For q-GGMRF it takes a few sweeps of over-relaxed coordinate descent from the last z. Rows of one parity have no neighbours in
/// common, so they step at once. Within a line the even slices step and then the odd, under one quadratic bound on the prior.
/// </remarks>
internal sealed unsafe class ImageStep<TVector> : IDisposable
    where TVector : unmanaged, ILanes<TVector>
{
    // The eight neighbours in the slice and the one above. The one below is the same pair, a lane earlier.
    private const int InSlice = 8, Pairs = InSlice + 1;

    // Keeps the couplings, and their sums, within a float's range.
    private const double GreatestStrength = 1e18;

    // After so few sweeps, longer steps would leave an overshoot that the next extrapolation doubles.
    private const double GreatestRelaxation = 1.6;

    private readonly ConeFrame frame;
    private readonly ConeModel model;
    private readonly ConeWorkspace workspace;
    private readonly int length;

    // Lines of 1 and 0: the slices that exist, those that have one above, and those that are wanted.
    private readonly AlignedBuffer masks;
    private readonly (double Change, double Size)[] totals;

    private QGgmrfCurvature curvature;
    private float inverseRho, nearest, diagonal, interslice, targetShare, relaxation;

    public ImageStep(ConeFrame frame, ConeModel model, Interval wanted, ConeWorkspace workspace)
    {
        (this.frame, this.model, this.workspace, length) = (frame, model, workspace, frame.LineLength);
        totals = new (double, double)[frame.Grid.Rows];
        masks = new(3L * length);
        masks.Span(0, frame.Slices).Fill(1);
        masks.Span(length, frame.Slices - 1).Fill(1);
        masks.Span((2L * length) + wanted.First, wanted.Count).Fill(1);
    }

    /// <summary>1 for each slice of a line, and 0 for its padding.</summary>
    public float* Exists => masks.Pointer;

    private float* HasAbove => masks.Pointer + length;

    private float* IsWanted => masks.Pointer + (2 * length);

    private float Floor => model.Positivity ? 0 : float.NegativeInfinity;

    public static long ScratchLength(ConeFrame frame) => ((2L * Pairs) + 3) * (frame.LineLength + VectorWidths.MaxLanes);

    /// <summary>The smallest arena in which images in files can be swept so many times.</summary>
    public static long LeastArena(ConeFrame frame, int sweeps) =>
        ConeState.Images * Math.Min(frame.Grid.Rows, (2 * sweeps) + 3) * frame.ImageRowLength;

    /// <summary>
    /// Takes the step, and returns <c>Σ|z − x|</c> for the x before it and <c>Σ|z|</c>, over the wanted slices.
    /// </summary>
    /// <param name="state">The images.</param>
    /// <param name="target">The proximal prior's image, which is in memory.</param>
    /// <param name="rho">ρ.</param>
    /// <param name="sweeps">The number of sweeps.</param>
    /// <param name="leastDifference">
    /// For q &lt; 2, where the curvature at 0 is infinite, smaller differences count as this.
    /// </param>
    /// <param name="driver">The threads.</param>
    public (double Change, double Size) Step(
        ConeState state, FloatStore? target, double rho, int sweeps, double leastDifference, ParallelDriver driver)
    {
        Prepare(rho, leastDifference);
        Array.Clear(totals);
        int rows = frame.Grid.Rows, phases = 2 * sweeps;
        long rowLength = frame.ImageRowLength, fit = workspace.UsesFiles
            ? workspace.ArenaLength / (ConeState.Images * rowLength)
            : rows;
        float* targets = target is null ? null : target.Open(0, frame.ImageLength, null);

        // A strip's phases each lag a row behind the one before. So a row always finds its neighbours as it would in one strip.
        int strip = fit >= rows ? rows + phases : (int)fit - phases - 1;
        ArgumentOutOfRangeException.ThrowIfLessThan(strip, 1);
        for (int front = 0; front < rows + phases - 1; front += strip)
        {
            Interval held = Interval.Between(front - phases, front + strip + 1).Within(0, rows);
            long start = held.First * rowLength, count = held.Count * rowLength;
            float* z = state.Image.Open(start, count, workspace.Arena),
                x = state.Lead.Open(start, count, workspace.Arena + count);
            float* pull = state.Pull.Open(start, count, workspace.Arena + (2 * count));
            Interval Due(int phase) => new Interval(front - phase, strip).Within(0, rows);
            int FirstRow(int phase) => Due(phase).First + ((Due(phase).First ^ phase) & 1);
            int[] items = [.. Enumerable.Range(0, phases).Select(phase => (Due(phase).End - FirstRow(phase) + 1) / 2)];
            driver.InPhases(items, (phase, item, worker) =>
            {
                int row = FirstRow(phase) + (2 * item);
                float* scratch = workspace.Scratch(worker, ScratchLength(frame));
                for (int column = 0; column < frame.Grid.Columns; column++)
                {
                    if (!frame.Region.Contains(row, column))
                        continue;
                    long line = frame.LineStart(row, column) - start;
                    if (targets is null)
                        Smooth(row, column, z + line, x + line, pull + line, scratch);
                    else
                        Blend(z + line, x + line, pull + line, targets + start + line);
                    if (phase >= phases - 2)
                        Extrapolate(z + line, x + line, ref totals[row]);
                }
            });
            state.Image.Save(start, count, z);
            state.Lead.Save(start, count, x);
        }

        return (totals.Sum(total => total.Change), totals.Sum(total => total.Size));
    }

    public void Dispose() => masks.Dispose();

    private void Prepare(double rho, double leastDifference)
    {
        inverseRho = (float)(1 / rho);
        if (model.Markov is not { } markov)
        {
            targetShare = (float)(1 / (1 + (rho * model.SigmaX * model.SigmaX / model.Factor)));
            return;
        }

        curvature = new(markov, model.SigmaX, leastDifference);
        double strength = Math.Min(GreatestStrength, model.Factor * curvature.Scale / rho);
        var weights = markov.NormalisedWeights;
        (nearest, diagonal) = ((float)(strength * weights.Nearest), (float)(strength * weights.Diagonal));
        interslice = (float)(strength * weights.Interslice * model.IntersliceFactor);

        // The best factor for the linear problem of a flat image, where Jacobi's method converges at this rate.
        double coupling = (4.0 * (nearest + diagonal)) + (2 * interslice), jacobiRate = coupling / (1 + coupling);
        relaxation =
            (float)(model.Relaxation ?? Math.Min(GreatestRelaxation, 2 / (1 + Math.Sqrt(1 - (jacobiRate * jacobiRate)))));
    }

    [MethodImpl(AggressiveOptimization)]
    private void Blend(float* z, float* x, float* pull, float* target)
    {
        for (int i = 0; i < length; i += TVector.Count)
        {
            TVector aim = TVector.MultiplyAdd(TVector.Load(pull + i), inverseRho, TVector.Load(x + i));
            TVector.Store(TVector.Max(Floor, TVector.MultiplyAdd(targetShare, TVector.Load(target + i) - aim, aim)), z + i);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void Smooth(int row, int column, float* z, float* x, float* pull, float* scratch)
    {
        // The lines of scratch memory are a vector apart, since the lanes before and after them are read.
        int length = this.length, stride = length + VectorWidths.MaxLanes;
        float* differences = scratch, shapes = differences + (Pairs * length),
            couplings = shapes + (Pairs * length) + VectorWidths.MaxLanes;
        float* steps = couplings + stride, forces = differences, gains = shapes;
        Differences(row, column, z, differences);
        curvature.Shapes<TVector>(differences, shapes, Pairs * length);
        couplings[-1] = steps[-1] = steps[length] = 0;
        for (int i = 0; i < length; i += TVector.Count)
            TVector.Store(TVector.Load(shapes + (InSlice * length) + i) * TVector.Load(HasAbove + i) * interslice, couplings + i);

        // A neighbour beyond the grid has the weight 0.
        float* weights = stackalloc float[InSlice];
        for (int pair = 0; pair < InSlice; pair++)
            weights[pair] = Neighbour(row, column, pair) == 0 ? 0 : pair < InSlice / 2 ? nearest : diagonal;

        // The bound on the objective over ρ has the slope −force and the curvature stiffness at each voxel.
        TVector floor = Floor;
        for (int i = 0; i < length; i += TVector.Count)
        {
            TVector value = TVector.Load(z + i), above = TVector.Load(couplings + i), below = TVector.Load(couplings + i - 1);
            TVector force = TVector.MultiplyAdd(TVector.Load(pull + i), inverseRho, TVector.Load(x + i) - value);
            force += above * TVector.Load(differences + (InSlice * length) + i);
            force -= below * TVector.Load(differences + (InSlice * length) + i - 1);
            TVector stiffness = above + below + 1f;
            for (int pair = 0, place = i; pair < InSlice; pair++, place += length)
            {
                TVector coupling = TVector.Load(shapes + place) * weights[pair];
                stiffness += coupling;
                force = TVector.MultiplyAdd(coupling, TVector.Load(differences + place), force);
            }

            TVector gain = relaxation * TVector.Load(Exists + i) / stiffness;
            TVector.Store(force, forces + i);
            TVector.Store(gain, gains + i);
            TVector.Store(TVector.Max(floor - value, force * gain), steps + i);
        }

        TVector isEven = TVector.Equal(TVector.Indices, TVector.Floor(TVector.Indices * 0.5f) * 2f);
        for (int i = 0; i < length; i += TVector.Count)
        {
            TVector force = TVector.MultiplyAdd(
                TVector.Load(couplings + i - 1), TVector.Load(steps + i - 1), TVector.Load(forces + i));
            force = TVector.MultiplyAdd(TVector.Load(couplings + i), TVector.Load(steps + i + 1), force);
            TVector step = TVector.Select(isEven, TVector.Load(steps + i), force * TVector.Load(gains + i));
            TVector.Store(TVector.Max(floor, TVector.Load(z + i) + step), z + i);
        }
    }

    /// <summary>The distance in floats to a neighbouring line, the four nearest first; 0 where the grid ends.</summary>
    [MethodImpl(AggressiveInlining)]
    private long Neighbour(int row, int column, int pair)
    {
        ReadOnlySpan<sbyte> down = [0, 0, -1, 1, -1, -1, 1, 1], across = [-1, 1, 0, 0, -1, 1, -1, 1];
        bool onGrid = (uint)(row + down[pair]) < frame.Grid.Rows && (uint)(column + across[pair]) < frame.Grid.Columns;
        return onGrid ? frame.LineStart(down[pair], across[pair]) : 0;
    }

    [MethodImpl(AggressiveOptimization)]
    private void Differences(int row, int column, float* z, float* differences)
    {
        int length = this.length;
        for (int pair = 0; pair < Pairs; pair++, differences += length)
        {
            float* neighbour = z + (pair < InSlice ? Neighbour(row, column, pair) : 1);
            for (int i = 0; i < length; i += TVector.Count)
                TVector.Store(TVector.Load(neighbour + i) - TVector.Load(z + i), differences + i);
        }

        // What lies above the top of the line is not part of it.
        differences[-1] = 0;
    }

    [MethodImpl(AggressiveOptimization)]
    private void Extrapolate(float* z, float* x, ref (double Change, double Size) total)
    {
        TVector change = 0f, size = 0f;
        for (int i = 0; i < length; i += TVector.Count)
        {
            TVector value = TVector.Load(z + i), step = value - TVector.Load(x + i), wanted = TVector.Load(IsWanted + i);
            TVector.Store(value + step, x + i);
            change = TVector.MultiplyAdd(TVector.Abs(step), wanted, change);
            size = TVector.MultiplyAdd(TVector.Abs(value), wanted, size);
        }

        total = (total.Change + TVector.Sum(change), total.Size + TVector.Sum(size));
    }
}
