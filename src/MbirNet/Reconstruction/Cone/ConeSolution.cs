using MbirNet.Data;
using MbirNet.Numerics;
using MbirNet.Projection;
using MbirNet.Solver;

namespace MbirNet.Reconstruction;

/// <summary>The reconstruction of some slices of a cone in progress, with all the other slices that their rays reach.</summary>
internal sealed class ConeSolution : ISolution
{
    // What is left after the first iterations lies at edges, so it is about so many times larger than its mean size suggests.
    private const double Unevenness = 3;

    private readonly ConeExtent extent;
    private readonly ConeFrame frame;
    private readonly ReconstructionOptions options;
    private readonly ConeWorkspace workspace;
    private readonly ConeCheckpoint checkpoint;
    private readonly ConeModel model;
    private readonly ConeData data;
    private readonly FloatStore? target;
    private ConeState? state;
    private ConeSolver? solver;

    /// <param name="extent">The slices, and what bears on them.</param>
    /// <param name="rows">The data, which are copied.</param>
    /// <param name="options">Checked options with σx and σy set. Their images have the wanted slices.</param>
    /// <param name="weightScale">About the greatest weight, which keeps any scale of weights within a float's range.</param>
    /// <param name="workspace">Where the arrays are kept. The solution owns it from here on.</param>
    /// <param name="driver">The threads.</param>
    public ConeSolution(
        ConeExtent extent, ConeRows rows, ReconstructionOptions options, double weightScale, ConeWorkspace workspace,
        ParallelDriver driver)
    {
        (this.extent, frame, this.options, this.workspace) = (extent, extent.Frame, options, workspace);
        checkpoint = new(workspace, frame);
        double factor = options.SigmaY!.Value * options.SigmaY.Value / weightScale;
        double sigmaX = options.Prior.SigmaX!.Value * frame.Grid.PixelSize;
        model = new(options.Prior as QGgmrf, sigmaX, factor, options.Positivity, options.Relaxation);
        try
        {
            data = new(frame, workspace, ConeStart.NameOf(0), (float)(1 / weightScale));
            rows.ForEach(
                extent,
                (first, values, weights) =>
                    data.Load(new(values, weights, options.Weighting, driver), first, extent.Views, weightScale, driver),
                driver);
            target = model.Markov is null ? new(frame.ImageLength) : null;
            if (options.InitialImage is not { } start)
                return;
            state = new(frame, workspace, ConeStart.NameOf(0), resumed: false);
            LineImage.Write(start, extent.Wanted.First, frame, state.Image, workspace, driver);
            LineImage.Write(start, extent.Wanted.First, frame, state.Lead, workspace, driver);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public bool MarginsIntact => solver?.MarginsIntact ?? true;

    /// <summary>Sets up the whole volume of a scan that is in memory.</summary>
    public static ConeSolution Begin(ConeMatrix matrix, WeightedData measured, ReconstructionOptions options,
        ParallelDriver driver) =>
        new(matrix.Extent(), ConeRows.Of(matrix, measured.Values, measured.Given), options, measured.WeightScale,
            new(matrix.Width), driver);

    /// <summary>A bound on the memory of <see cref="Begin"/> and all that follows, with the result.</summary>
    public static long Bytes(ConeMatrix matrix, ReconstructionOptions options, bool proximal)
    {
        // Nothing collects the resampled rows of a rolled detector, and a proximal operator gives results while it is whole.
        long result = (long)matrix.Slices * matrix.Grid.Rows * matrix.Grid.Columns * sizeof(float);
        long solving = ConeMemory.OfSolver(matrix.Extent().Frame, proximal).InMemory(
            options.MaxThreads ?? Environment.ProcessorCount, 0, result);
        return solving + ConeRows.CopyBytes(matrix, matrix.Geometry.Rows) + (proximal ? result : 0);
    }

    /// <summary>Refuses what only a planar beam can have.</summary>
    public static void RequireSupported(ReconstructionOptions options)
    {
        if (options.Edges != EdgeConvention.Free)
        {
            throw new NotSupportedException(
                $"{options.Edges} edges are for parallel and fan beams, and cannot take a cone beam.");
        }

        if (options.Solver != SolverKind.Auto)
        {
            throw new NotSupportedException(
                $"The {options.Solver} solver is for parallel and fan beams; a cone beam has its own.");
        }
    }

    public void SetTarget(Volume newTarget, ParallelDriver driver) =>
        LineImage.Write(newTarget, extent.Wanted.First, frame, target!, workspace, driver);

    public Solution.Outcome Converge(IProgress<ReconstructionProgress>? progress, ParallelDriver driver)
    {
        var meter = new ProgressMeter(progress, options.StopThresholdPercent, options.MaxIterations);
        int done = solver is null ? Start(meter, driver) : 0;
        double Noise() => LineMeasures.NoisePercent(frame, state!.Image, extent.Wanted, workspace, driver);
        var stop = new StopRule(options.StopThresholdPercent, options.AutomaticStop ? Noise : null, Unevenness);
        for (int iteration = Math.Min(done + 1, options.MaxIterations); ; iteration++)
        {
            double change = Iterate(iteration, driver);
            double? objective = options.ComputeObjective ? Objective(driver) : null;
            bool converged = stop.IsMet(change);
            meter.FinePass(iteration, change, objective, stop.GoalPercent);
            if (converged || iteration == options.MaxIterations)
                return new(iteration, change, objective, converged ? StopReason.Converged : StopReason.MaxIterations);
        }
    }

    public void EndSolving()
    {
        solver?.Dispose();
        data?.Dispose();
        target?.Dispose();
        state?.KeepOnlyImage();
        workspace.ReleaseArena();
    }

    public ReconstructionResult Result(Solution.Outcome outcome, ParallelDriver driver) => Result(outcome, extent.Wanted, driver);

    /// <summary>The result for some slices, counted in the extent's frame.</summary>
    public ReconstructionResult Result(Solution.Outcome outcome, Interval slices, ParallelDriver driver) =>
        outcome.ToResult(LineImage.Read(slices, frame, state!.Image, workspace, driver), options);

    /// <summary>Frees the memory. Files that a later run can go on from stay.</summary>
    public void Dispose()
    {
        EndSolving();
        state?.Dispose();
        workspace.Dispose();
    }

    /// <summary>Makes the solver, and returns the iterations that an earlier run has done.</summary>
    private int Start(ProgressMeter meter, ParallelDriver driver)
    {
        var saved = checkpoint.Read();
        if (saved is null)
            checkpoint.Discard();
        state ??= saved is null && options.CoarseToFine
            ? new ConeStart(workspace, options.StopThresholdPercent, meter, driver).Create(data, model, target, extent.Wanted)
            : new(frame, workspace, ConeStart.NameOf(0), resumed: saved is not null);
        solver = ConeSolver.Create(data, model, state, target, extent.Wanted, workspace, driver);
        state.Margin = saved?.Margin ?? state.Margin;
        return saved?.Iterations ?? 0;
    }

    private double Iterate(int iteration, ParallelDriver driver)
    {
        try
        {
            double change = solver!.Iterate(driver);
            checkpoint.Write(iteration, state!.Margin);
            return change;
        }
        catch (DivergenceException)
        {
            checkpoint.Discard();
            throw;
        }
    }

    private double Objective(ParallelDriver driver) =>
        (solver!.Misfit(driver) / model.Factor) + LineMeasures.PriorValue(frame, model, state!.Image, target, driver);
}
