using MbirNet.Numerics;
using MbirNet.Projection;

namespace MbirNet.Solver;

/// <summary>
/// A start from the same problem solved on ever finer grids, where what the rays barely measure is cheap to settle.
/// </summary>
internal sealed class ConeStart(ConeWorkspace workspace, double stopPercent, ProgressMeter meter, ParallelDriver driver)
{
    private const int SeedIterations = 8, LeastIterations = 4, MostIterationsAtHalfSize = 16;

    // The next level changes the image by some percent anyway, so a level may end at so many times the threshold.
    private const double UsualStopPercent = 0.02, Leniency = 15;

    // An iteration costs about so many times less at each level, which may therefore go that much further.
    private const double CostRatio = 5;

    /// <summary>The levels below a frame, from the finest.</summary>
    public static IEnumerable<ConeFrame> Levels(ConeFrame frame)
    {
        for (ConeLevel? level = ConeLevel.Below(frame); level is not null; level = ConeLevel.Below(level.Frame))
            yield return level.Frame;
    }

    /// <summary>Makes the state of a level, with the image of the level below it, or zeros if there is none.</summary>
    public ConeState Create(ConeData data, ConeModel model, FloatStore? target, Interval wanted, int level = 0)
    {
        if (ConeLevel.Below(data.Frame) is not { } below)
            return new(data.Frame, workspace, NameOf(level), resumed: false);
        ConeState coarse = Solve(below, data, model.Coarser(below.JoinsSlices), target, below.Holding(wanted), level + 1);
        ConeState? state = null;
        try
        {
            // Only the coarse image and residuals are alive beside the fine state.
            coarse.Lead.Dispose();
            coarse.Pull.Dispose();
            state = new(data.Frame, workspace, NameOf(level), resumed: false);
            LineResampling.Resample(below.Frame, coarse.Image, data.Frame, [state.Image, state.Lead], workspace, driver);

            // Without the duals that hold it there, the prior would undo what the rays barely measure, and they regrow slowly.
            below.Unbin(coarse.Duals, data, state.Duals, workspace, driver);

            // What breaks the bound is smooth across a slice, so it shows first on a coarse grid. A start from zeros shows more.
            if (ConeLevel.Below(below.Frame) is not null)
                state.Margin = coarse.Margin;
            return state;
        }
        catch
        {
            state?.Discard();
            throw;
        }
        finally
        {
            coarse.Discard();
        }
    }

    /// <summary>What the files of a level are called.</summary>
    public static string NameOf(int level) => FormattableString.Invariant($"level{level}");

    private ConeState Solve(ConeLevel shape, ConeData fine, ConeModel model, FloatStore? fineTarget, Interval wanted, int level)
    {
        using var data = new ConeData(shape.Frame, workspace, NameOf(level), commonWeight: 0);
        shape.Bin(fine, data, workspace, driver);
        using FloatStore? target = fineTarget is null ? null : new(shape.Frame.ImageLength);
        if (target is not null)
            LineResampling.Resample(fine.Frame, fineTarget!, shape.Frame, [target], workspace, driver);

        ConeState state = Create(data, model, target, wanted, level);
        try
        {
            using var solver = ConeSolver.Create(data, model, state, target, wanted, workspace, driver);
            if (ConeLevel.Below(shape.Frame) is null)
                SeedEnds(solver, shape.Frame, state);
            double tolerance = Leniency * Math.Max(stopPercent, UsualStopPercent) / Math.Pow(CostRatio, level - 1);
            for (int iteration = 1; iteration <= MostIterationsAtHalfSize * level; iteration++)
            {
                double change = solver.Iterate(driver);
                meter.CoarsePass(level, iteration, change);
                if (iteration >= LeastIterations && change < tolerance)
                    break;
            }

            shape.ToResiduals(data, state.Duals, workspace, driver);
            return state;
        }
        catch
        {
            state.Discard();
            throw;
        }
    }

    /// <summary>
    /// Continues the last slices that are well seen through those beyond. From zeros, the matter out there would first be put
    /// into the slices that most rays cross, and only the prior would spread it out again, slowly.
    /// </summary>
    /// <remarks>
    /// The object may end just beyond them, and what no ray sees would keep its copy. So this is repeated from farther out.
    /// </remarks>
    private void SeedEnds(ConeSolver solver, ConeFrame frame, ConeState state)
    {
        foreach (double widening in (double[])[0, 0.4, 0.8])
        {
            for (int iteration = 0; iteration < SeedIterations; iteration++)
                solver.Iterate(driver);
            Interval seen = frame.WellSeen(widening);
            if (seen.Count == 0)
                continue;
            foreach (FloatStore image in (FloatStore[])[state.Image, state.Lead])
                LineResampling.ContinueEnds(frame, image, seen, workspace, driver);
        }
    }
}
