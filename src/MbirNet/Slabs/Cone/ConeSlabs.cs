using MbirNet.Numerics;
using MbirNet.Projection;

namespace MbirNet.Slabs;

/// <summary>A cone's volume within a budget of memory.</summary>
/// <remarks>
/// Oblique rays tie each slice to many others, so a thin slab by itself would cost many times its share. Slabs are therefore only
/// the pieces in which slices are handed on, and adjacent ones are solved together, as a <see cref="ConePart"/>. A part that does
/// not fit in memory keeps its arrays in scratch files, which changes its image by rounding at most.
/// </remarks>
/// <param name="method">The method.</param>
/// <param name="wanted">The slices of the volume that plans cover.</param>
internal sealed class ConeSlabs(ConeMethod method, Interval wanted) : ISlabScheme
{
    // The times the work that cuts may cost: so as to stay in memory, and otherwise so as to have smaller files.
    private const double MostWorkInMemory = 1.5, MostWorkInFiles = 1.15;

    // A cut changes the image more than files do, so it is made only if it leaves them so many times smaller.
    private const int LeastPartsInFiles = 3;

    // The slices that are handed on at once take at most this share of the budget.
    private const int ResultShare = 4;

    // Less garbage than this is not worth a collection.
    private const long NotableGarbage = 4 << 20;

    public int Overlap => 0;

    private int Threads => method.MaxThreads ?? Environment.ProcessorCount;

    private long SliceBytes => (long)method.Matrix.Grid.Rows * method.Matrix.Grid.Columns * sizeof(float);

    /// <summary>The rows of the real detector that are read for a slab.</summary>
    public Interval RowsFor(Slab slab)
    {
        ConeMatrix matrix = method.Matrix;
        Interval rows = method.Extent(new(wanted.First + slab.FirstRow, slab.Rows)).Rows;
        return matrix.IsRolled ? new DetectorRoll(matrix.Geometry, matrix.Upright).RowsFor(rows) : rows;
    }

    public long EstimateMemoryAtOnce(int slices) => Part(Whole(slices).Slabs).BytesInMemory(Threads);

    public long EstimateMemory(SlabPlan plan, bool hasScratch)
    {
        RequireSlices(plan.Slices);
        long thinnest = Math.Min(
            Part(plan.Slabs).BytesInMemory(1), Cut(plan.Slabs, plan.Slabs.Count).Max(part => part.BytesInMemory(1)));
        return hasScratch ? Math.Min(thinnest, Part(plan.Slabs).BytesWithFiles(1)) : thinnest;
    }

    public SlabPlan Plan(int slices, long memoryBytes, int? overlap, bool hasScratch)
    {
        ConePart whole = Part(Whole(slices).Slabs);
        if (whole.Fits(memoryBytes))
            return Whole(slices);

        // Twice as many slabs as budgets leave shards and cuts some choice.
        int rim = Check.InRange(overlap ?? 0, 0, Limits.MaxSlices);
        double budgets = (double)whole.BytesInMemory(1) / Math.Max(1, memoryBytes);
        int depth = (int)Math.Max(
            1, Math.Min(Math.Ceiling(slices / (2 * Math.Ceiling(budgets))), memoryBytes / ResultShare / SliceBytes));
        SlabPlan plan = new(slices, depth + (2 * rim), rim);
        while (depth > 1 && EstimateMemory(plan, hasScratch) > memoryBytes)
            plan = new(slices, (depth /= 2) + (2 * rim), rim);
        return plan;
    }

    public long ScratchBytes(IReadOnlyList<Slab> slabs, long memoryBytes) =>
        Parts(slabs, memoryBytes, hasScratch: true).Select(each => each.InFiles ? each.Part.FileBytes : 0).DefaultIfEmpty().Max();

    public void Run(SlabRequest request, CancellationToken cancellationToken)
    {
        var parts = Parts(request.Slabs, request.MemoryBytes, request.ScratchFolder is not null);
        double allWork = parts.Sum(each => each.Part.Work), doneWork = 0;
        foreach (var (part, inFiles) in parts)
        {
            var progress = new Relay<ReconstructionProgress>(pass =>
            {
                request.Progress?.Report((doneWork + (pass.Fraction * part.Work)) / allWork);
                request.OnPass?.Invoke(pass);
            });
            Solve(part, inFiles, request, progress, cancellationToken);
            doneWork += part.Work;
        }
    }

    // Left alone, the collector lets dead rows and slices pile up, and keeps freed pages that the solver cannot use.
    private static void Collect(long garbage)
    {
        if (garbage > NotableGarbage)
            SlabPipeline.Collect();
    }

    private static IEnumerable<Slab[]> AdjacentRuns(IReadOnlyList<Slab> slabs)
    {
        for (int first = 0, end = 1; first < slabs.Count; first = end++)
        {
            while (end < slabs.Count && slabs[end].Index == slabs[end - 1].Index + 1)
                end++;
            yield return [.. slabs.Take(first..end)];
        }
    }

    private static (Sinogram, Sinogram?) Read(
        SlabSource source, Interval rows, ConeBeam geometry, CancellationToken cancellationToken)
    {
        SlabInput input = source(rows.First, rows.Count, cancellationToken);
        if (input?.Sinogram.Slices != rows.Count)
            throw new InvalidOperationException($"The source gave {input?.Sinogram.Slices ?? 0} rows for {rows.Count}.");
        if (input is not { InitialImage: null, ProximalTarget: null })
            throw new NotSupportedException("A cone's rows are not its slices, so its source cannot give images with them.");
        Shapes.Require(input.Sinogram, geometry, rows.Count, nameof(input.Sinogram));
        if (input.Weights is not null)
            Shapes.Require(input.Weights, geometry, rows.Count, nameof(input.Weights));
        return (input.Sinogram, input.Weights);
    }

    private SlabPlan Whole(int slices) => new(RequireSlices(slices), slices, 0);

    private int RequireSlices(int slices) => slices == wanted.Count
        ? slices
        : throw Check.OutOfRange(nameof(slices), slices, $"the {wanted.Count} of the cone's grid");

    private ConePart Part(IReadOnlyList<Slab> slabs) => new(method, slabs, wanted.First);

    private ConePart[] Cut(IReadOnlyList<Slab> slabs, int count)
    {
        int Start(int part) => (int)((long)part * slabs.Count / count);
        return [.. Enumerable.Range(0, count).Select(part => Part([.. slabs.Take(Start(part)..Start(part + 1))]))];
    }

    private List<(ConePart Part, bool InFiles)> Parts(IReadOnlyList<Slab> slabs, long budget, bool hasScratch) =>
    [
        .. AdjacentRuns(slabs).SelectMany(run => CutRun(run, budget, hasScratch))
            .Select(part => (part, hasScratch && !part.Fits(budget) && part.BytesWithFiles(1) <= budget)),
    ];

    /// <summary>
    /// The fewest parts that fit in memory, if that adds little work, and otherwise as many as add next to none.
    /// </summary>
    private ConePart[] CutRun(Slab[] run, long budget, bool hasScratch)
    {
        ConePart[] cheap = Cut(run, 1), parts = cheap;
        double uncut = cheap[0].Work;
        bool canUseFiles = hasScratch && cheap[0].BytesWithFiles(1) <= budget;
        while (!parts.All(part => part.Fits(budget)) && parts.Length < run.Length)
        {
            parts = Cut(run, Math.Min(run.Length, parts.Length + 1 + (parts.Length / 4)));
            double work = parts.Sum(part => part.Work) / uncut;
            if (canUseFiles && work > MostWorkInMemory)
                return cheap;
            cheap = work <= MostWorkInFiles && (parts.Length >= LeastPartsInFiles || !canUseFiles) ? parts : cheap;
        }

        if (parts.All(part => part.Fits(budget)))
            return parts;
        return canUseFiles || parts.Any(part => part.BytesInMemory(1) > budget) ? cheap : parts;
    }

    private void Solve(ConePart part, bool inFiles, SlabRequest request, IProgress<ReconstructionProgress> progress,
        CancellationToken cancellationToken)
    {
        ConeMatrix matrix = method.Matrix;
        var driver = new ParallelDriver(part.Threads(Threads, request.MemoryBytes, inFiles), cancellationToken);
        long? arena = inFiles ? part.Arena(driver.Threads, request.MemoryBytes) : null;
        string name = FormattableString.Invariant(
            $"slices{part.Extent.Slices.First + part.Extent.Wanted.First}+{part.Extent.Wanted.Count}");
        string? folder = inFiles ? Directory.CreateDirectory(Path.Combine(request.ScratchFolder!, name)).FullName : null;
        ConeWorkspace workspace = folder is null ? new(matrix.Width) : new(matrix.Width, folder, arena!.Value / sizeof(float));

        int rowsAtOnce = part.RowsAtOnce(arena);
        long rowBytes = (long)matrix.Geometry.Views * matrix.Geometry.Channels * sizeof(float);
        var rows = new ConeRows(matrix, range => Read(request.Source, range, matrix.Geometry, cancellationToken), rowsAtOnce)
        {
            AfterRows = () => Collect(inFiles ? long.MaxValue : rowsAtOnce * rowBytes),
        };
        method.Solve(part.Extent, rows, workspace, progress, Deliver, driver);
        if (folder is not null)
            Directory.Delete(folder, recursive: true);

        void Deliver(SolvedSlices solved)
        {
            foreach (Slab slab in part.Slabs)
            {
                Hand(slab, solved);
                Collect(request.Slabs.Count > 1 ? long.MaxValue : 0);
            }
        }

        // A method of its own, so that no variable keeps the slices alive.
        [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.NoInlining)]
        void Hand(Slab slab, SolvedSlices solved) => request.Sink(slab, solved(new(wanted.First + slab.FirstSlice, slab.Slices)));
    }
}
