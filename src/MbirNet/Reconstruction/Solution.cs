using MbirNet.Data;
using MbirNet.Numerics;
using MbirNet.Projection;
using MbirNet.Solver;

namespace MbirNet.Reconstruction;

/// <summary>
/// One sinogram's reconstruction in progress: it owns the solvers' memory, and can be driven on to a new target.
/// </summary>
/// <remarks>Only one solver holds memory at a time. Once descent has taken over, it keeps the image.</remarks>
internal sealed class Solution : ISolution
{
    // A pass on a grid that is halved only once costs more than a Fourier iteration on the whole one.
    private const int FinestLevelBeforeFourier = 2;

    private readonly ColumnSource source;
    private readonly ReconstructionOptions options;
    private readonly LaneImage image;
    private readonly LaneImage? target;
    private readonly Model model;
    private readonly ImageGrid? interior;
    private readonly bool tempered;

    // Held only while a solver may still read the caller's arrays.
    private WeightedData? measured;
    private (FourierPlan Plan, Balance Balance)? fourier;
    private PrimalDual? primalDual;
    private DataTerm? data;
    private Descent? descent;

    /// <param name="source">The matrix.</param>
    /// <param name="measured">The data, which must stay as they are until <see cref="Detach"/>.</param>
    /// <param name="options">Checked options with σx and σy set.</param>
    /// <param name="proximal">Whether the prior is the proximal one, whose image comes by <see cref="SetTarget"/>.</param>
    /// <param name="driver">The threads.</param>
    public Solution(
        ColumnSource source, WeightedData measured, ReconstructionOptions options, bool proximal, ParallelDriver driver)
    {
        (this.source, this.measured, this.options) = (source, measured, options);
        try
        {
            image = new(source.Grid.Rows, source.Grid.Columns, SliceGroup.Split(measured.Values.Slices, source.Width));
            target = proximal ? new(image.Rows, image.Columns, image.Groups) : null;
            QGgmrf? markov = proximal ? null : (QGgmrf)options.Prior;
            model = new(markov, target, options.Prior.SigmaX!.Value, options.Edges, options.Positivity, options.Relaxation);
            tempered = StartsCoarse && !proximal && TemperedStart.IsNeeded(measured, driver);
            if (StartsCoarse && !proximal && options.StopThresholdPercent >= StopRule.UsualThresholdPercent)
                interior = Interior.FieldOfView(source.Geometry, source.Grid, measured);
            fourier = ChooseFourier(measured);
            if (fourier is null)
                LoadData(options.InitialImage is null ? null : options.InitialProjection, driver);
            if (options.InitialImage is { } start)
                image.CopyFrom(start, driver);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>Descent's data term.</summary>
    public DataTerm Data => data!;

    public bool MarginsIntact =>
        image.Buffer.MarginsIntact && (data?.Residual.Buffer.MarginsIntact ?? true) &&
        (data?.Weights?.Buffer.MarginsIntact ?? true) && (descent?.MarginsIntact ?? true) && (primalDual?.MarginsIntact ?? true);

    private bool StartsCoarse => options is { InitialImage: null, CoarseToFine: true };

    public void SetTarget(Volume newTarget, ParallelDriver driver) => target!.CopyFrom(newTarget, driver);

    public void Detach() => measured = fourier is null && !tempered ? null : measured!.Copy();

    /// <summary>Iterates from the present image until the stopping rule holds.</summary>
    public Outcome Converge(IProgress<ReconstructionProgress>? progress, ParallelDriver driver)
    {
        var meter = new ProgressMeter(progress, options.StopThresholdPercent, options.MaxIterations);
        if (fourier is not var (plan, balance))
            return Descend(descent ??= StartDescent(meter, driver), 0, meter, driver);

        int iterations = 0;
        try
        {
            primalDual ??= StartFourier(plan, balance, meter, driver);
            Outcome outcome = new FourierRun(primalDual, plan, balance, image, options, interior, driver).Converge(meter);
            if (options.Solver == SolverKind.Fourier || outcome.Reason != StopReason.Stalled)
                return outcome;
            if ((iterations = outcome.Iterations) == options.MaxIterations)
                return outcome with { Reason = StopReason.MaxIterations };
        }
        catch (DivergenceException) when (options.Solver == SolverKind.Auto)
        {
            // Nothing of that image is worth keeping.
            driver.For(image.Rows, (row, _) => image.ClearRow(row));
            if (options.InitialImage is { } start)
                image.CopyFrom(start, driver);
        }

        primalDual?.Dispose();
        (primalDual, fourier) = (null, null);
        LoadData(projection: null, driver);
        meter.WeighPasses(SolverChoice.PassInIterations(plan));
        descent = StartDescent(meter, driver, fromImage: iterations > 0 || !StartsCoarse);
        return Descend(descent, iterations, meter, driver);
    }

    /// <summary>Frees all but the image, so that the result can take the place of the rest.</summary>
    public void EndSolving()
    {
        primalDual?.Dispose();
        descent?.Dispose();
        data?.Dispose();
        target?.Dispose();
    }

    public ReconstructionResult Result(Outcome outcome, ParallelDriver driver)
    {
        var volume = new Volume(image.Slices, image.Rows, image.Columns);
        image.CopyTo(volume, driver);
        return outcome.ToResult(volume, options);
    }

    public void Dispose()
    {
        EndSolving();
        image?.Dispose();
    }

    private (FourierPlan, Balance)? ChooseFourier(WeightedData weighted)
    {
        if (SolverChoice.Candidate(source, image.Slices, options) is not { } plan)
            return null;
        var balance = new Balance(source.Geometry, source.Grid, weighted, options.Prior, options.SigmaY!.Value);
        return options.Solver == SolverKind.Fourier || (SolverChoice.Suits(balance) && !tempered) ? (plan, balance) : null;
    }

    private void LoadData(Sinogram? projection, ParallelDriver driver)
    {
        data = DataTerm.For(measured!, options.SigmaY!.Value, source);
        if (!tempered)
            data.Load(measured!, projection, source.Grid.PixelSize, driver);
    }

    private PrimalDual StartFourier(FourierPlan plan, Balance balance, ProgressMeter meter, ParallelDriver driver)
    {
        bool coarse = StartsCoarse && (interior is not null || tempered);
        if (coarse)
        {
            // Filtered back projection knows nothing of matter beyond the detector, or of rays that hardly count.
            using DataTerm term = DataTerm.For(measured!, options.SigmaY!.Value, source);
            float depth = tempered ? TemperedStart.TemperedDepth : float.PositiveInfinity;
            term.Load(measured!, null, source.Grid.PixelSize, driver, depth);
            CoarseStart.Fill(image, source, term, model, options.StopThresholdPercent, meter, driver, FinestLevelBeforeFourier);
        }

        primalDual = PrimalDual.Create(plan, measured!, image, model, balance, driver.Threads);
        if (StartsCoarse && !coarse)
            primalDual.StartFromBackProjection(driver);
        else
            primalDual.StartFromImage(driver);
        return primalDual;
    }

    private Descent StartDescent(ProgressMeter meter, ParallelDriver driver, bool fromImage = false)
    {
        if (tempered && !fromImage)
            TemperedStart.Fill(image, source, measured!, Data, model, options.StopThresholdPercent, meter, driver);
        else if (StartsCoarse && !fromImage)
            CoarseStart.Fill(image, source, Data, model, options.StopThresholdPercent, meter, driver);
        descent = Descent.Create(source, Data, image, model);
        if (fromImage || (options.InitialImage is null ? options.CoarseToFine : options.InitialProjection is null))
            descent.SubtractProjection(driver);
        return descent;
    }

    private Outcome Descend(Descent solver, int fourierIterations, ProgressMeter meter, ParallelDriver driver)
    {
        solver.Restart();
        var stop = new StopRule(
            options.StopThresholdPercent, options.AutomaticStop ? () => ImageNoise.Of(image, driver).NoisePercent : null,
            Descent.Unevenness);
        for (int iteration = fourierIterations + 1; ; iteration++)
        {
            if (interior is not null && iteration == Math.Max(fourierIterations, Interior.WholePasses) + 1)
                solver.Confine(new(interior));
            double change = solver.Pass(driver);
            double? objective = options.ComputeObjective ? solver.Objective(driver) : null;
            bool converged = stop.IsMet(change) && stop.Allows(solver.Softness);
            meter.FinePass(iteration, change, objective, converged || change >= stop.GoalPercent ? stop.GoalPercent : change / 2);
            if (!converged && iteration < options.MaxIterations)
                continue;
            StopReason reason = converged ? StopReason.Converged : StopReason.MaxIterations;
            return new(iteration, change, objective, reason, SolverKind.Descent, fourierIterations);
        }
    }

    public readonly record struct Outcome(
        int Iterations, double ChangePercent, double? Objective, StopReason Reason,
        SolverKind Solver = SolverKind.Auto, int FourierIterations = 0)
    {
        public ReconstructionResult ToResult(Volume volume, ReconstructionOptions options) => new(volume)
        {
            SigmaX = options.Prior.SigmaX!.Value,
            SigmaY = options.SigmaY!.Value,
            Iterations = Iterations,
            StopReason = Reason,
            ChangePercent = ChangePercent,
            Objective = Objective,
            Solver = Solver,
            FourierIterations = FourierIterations,
        };
    }
}
