using System.Runtime.CompilerServices;
using MbirNet.Numerics;
using MbirNet.Projection;

namespace MbirNet.Solver;

/// <summary>The primal-dual method of Chambolle and Pock (J. Math. Imaging Vis. 40, 2011) for a cone, on one grid.</summary>
/// <remarks>
/// An iteration is a projection, a <see cref="RayStep{TVector}"/>, a back projection and an <see cref="ImageStep{TVector}"/>. It
/// borrows the data and the state.
/// </remarks>
internal abstract class ConeSolver : IDisposable
{
    /// <summary>The sweeps of the prior in an iteration. They cost about as much as projecting 70 views.</summary>
    public const int Sweeps = 4;

    public abstract bool MarginsIntact { get; }

    /// <param name="data">The measurements.</param>
    /// <param name="model">The prior.</param>
    /// <param name="state">The start, which is iterated in place.</param>
    /// <param name="target">The proximal prior's image.</param>
    /// <param name="wanted">The slices whose change is measured.</param>
    /// <param name="workspace">The scratch memory.</param>
    /// <param name="driver">The threads.</param>
    public static ConeSolver Create(
        ConeData data, ConeModel model, ConeState state, FloatStore? target, Interval wanted, ConeWorkspace workspace,
        ParallelDriver driver) => workspace.Width switch
        {
            VectorWidth.Bits512 => new ConeSolver<Lanes512>(data, model, state, target, wanted, workspace, driver),
            VectorWidth.Bits256 => new ConeSolver<Lanes256>(data, model, state, target, wanted, workspace, driver),
            _ => new ConeSolver<Lanes128>(data, model, state, target, wanted, workspace, driver),
        };

    /// <summary>Takes one iteration, and returns <c>100·Σ|change|/Σ|x|</c> over the wanted slices.</summary>
    /// <exception cref="DivergenceException">The image is no longer finite.</exception>
    public abstract double Iterate(ParallelDriver driver);

    /// <summary><c>Σ w·(y − A·z)²/2</c> for the relative weights, which costs a projection.</summary>
    public abstract double Misfit(ParallelDriver driver);

    public abstract void Dispose();
}

internal sealed unsafe class ConeSolver<TVector> : ConeSolver
    where TVector : unmanaged, ILanes<TVector>
{
    // λ is this and 1 in turn. Long steps speed up the slow errors, but leave those that an exact step removes swinging.
    private const float LongRelaxation = 1.8f, MeanRelaxation = (1 + LongRelaxation) / 2;

    // Sound steps use about half of the bound. One that uses more than the first share raises the margin so as to use the second.
    private const double AlarmingShare = 0.85, SafeShare = 0.75, GreatestRaise = 4;

    // The first steps start from another Aᵀs than their own, and steps that change the image by less than this are rounding.
    private const double RoundingPercent = 0.005;
    private const int UncheckedIterations = 2;

    private const double StepsInLeastDifference = 3, FinestShare = 1e-6;

    private readonly ConeFrame frame;
    private readonly ConeModel model;
    private readonly ConeState state;
    private readonly FloatStore? target;
    private readonly ConeWorkspace workspace;
    private readonly ConeProjector projector;
    private readonly RayStep<TVector> rays;
    private readonly ImageStep<TVector> image;
    private readonly double rho, wantedVoxels;

    // Sums that are kept apart by the piece of work that makes them, so that their total does not depend on the threads.
    private readonly double[] byGroup, byLines;
    private double? meanStep;
    private int iterations;
    private double lastPercent;

    public ConeSolver(
        ConeData data, ConeModel model, ConeState state, FloatStore? target, Interval wanted, ConeWorkspace workspace,
        ParallelDriver driver)
    {
        (frame, this.model, this.state, this.target, this.workspace) = (data.Frame, model, state, target, workspace);
        var bound = new RayBound(frame);
        rho = model.Rho(bound.DataCurvature * data.TypicalWeight(driver));
        wantedVoxels = Math.Max(1, frame.Region.Pixels * wanted.Count);
        (byGroup, byLines) =
            (new double[(long)frame.Views * frame.Groups], new double[frame.Grid.Rows * LineTile.Across(frame.Grid)]);
        projector = ConeProjector.Create(frame, workspace);
        rays = new(data, bound, workspace);
        image = new(frame, model, wanted, workspace);
    }

    public override bool MarginsIntact => projector.MarginsIntact && state.MarginsIntact && workspace.MarginsIntact;

    public override double Iterate(ParallelDriver driver)
    {
        float relaxation = ++iterations % 2 == 1 ? 1 : LongRelaxation, scale = (float)(state.Margin / rho);
        projector.Project(
            state.Lead,
            (view, group, values, stride, worker) =>
                SumOf(view, group) = rays.Step(view, group, values, stride, state.Duals, scale, relaxation, worker),
            driver);
        projector.BackProject(
            state.Duals, (row, columns, lines, worker) => TakePull(row, columns, lines, relaxation, worker), driver);

        // The method is stable while |AᵀΔs|²/ρ ≤ Δsᵀ·(G/ρ + V/2)·Δs. What breaks that grows, and so soon shows in the steps.
        double share = byLines.Sum() / rho / (relaxation * relaxation * byGroup.Sum());
        if (share > AlarmingShare && iterations > UncheckedIterations && lastPercent > RoundingPercent)
            state.Margin *= Math.Min(GreatestRaise, share / SafeShare);

        // For q < 2 equal neighbours would hold each other fast. The least difference follows the steps, and so frees them.
        double transition = Math.Min(model.Markov?.T ?? 1, 1) * model.SigmaX;
        double leastDifference = Math.Clamp(
            (StepsInLeastDifference * meanStep) ?? transition, FinestShare * transition, transition);
        var (change, size) = image.Step(state, target, rho, target is null ? Sweeps : 1, leastDifference, driver);
        if (!double.IsFinite(change + size))
            throw new DivergenceException("The image grew without bound. Check the scale of the data, σx and σy.");
        meanStep = change / wantedVoxels;
        lastPercent = change == 0 ? 0 : 100 * Math.Min(1, MeanRelaxation * change / size);
        return lastPercent;
    }

    public override double Misfit(ParallelDriver driver)
    {
        projector.Project(
            state.Image,
            (view, group, values, stride, worker) => SumOf(view, group) = rays.Misfit(view, group, values, stride, worker),
            driver);
        return byGroup.Sum();
    }

    public override void Dispose()
    {
        projector.Dispose();
        rays.Dispose();
        image.Dispose();
    }

    private ref double SumOf(int view, int group) => ref byGroup[((long)view * frame.Groups) + group];

    /// <summary>
    /// Keeps some lines of <c>Aᵀ·s</c>, notes how far they moved, and draws x back to a relaxed step ahead of z.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TakePull(int row, Interval columns, float* lines, float relaxation, int worker)
    {
        int length = frame.LineLength;
        long start = frame.LineStart(row, columns.First), count = (long)columns.Count * length;
        float* scratch = workspace.Scratch(worker, ConeState.Images * count), exists = image.Exists;
        float* z = state.Image.Open(start, count, scratch), x = state.Lead.Open(start, count, scratch + count);
        float* pull = state.Pull.Open(start, count, scratch + (2 * count));
        TVector moved = 0f;
        for (long line = 0; line < count; line += length)
        {
            for (long i = line; i < line + length; i += TVector.Count)
            {
                TVector fresh = TVector.Load(lines + i) * TVector.Load(exists + (i - line)),
                    move = fresh - TVector.Load(pull + i);
                moved = TVector.MultiplyAdd(move, move, moved);
                TVector.Store(fresh, pull + i);
                TVector.Store(
                    TVector.MultiplyAdd(relaxation - 1, TVector.Load(x + i) - TVector.Load(z + i), TVector.Load(z + i)), x + i);
            }
        }

        state.Pull.Save(start, count, pull);
        state.Lead.Save(start, count, x);
        byLines[(row * LineTile.Across(frame.Grid)) + (columns.First / LineTile.Columns)] = TVector.Sum(moved);
    }
}
