using System.Runtime.Intrinsics;
using System.Text.Json.Nodes;
using MbirNet.Formats.Jobs;
using MbirNet.Phantoms;

namespace MbirNet.Formats.Tests.Jobs;

public sealed class ReconstructionJobTests : IDisposable
{
    private const int Slices = 48;

    // The smallest slab is padded to a whole vector of slices.
    private static readonly long Small = MemoryBudget.ProcessBytes + (Vector512.IsHardwareAccelerated ? 700_000 : 500_000);
    private static readonly long Large = Small + 300_000;

    private static readonly ParallelBeam Geometry = new(Angles.EvenlySpacedDegrees(0, 180, 24), 24) { CenterOffset = 1 };
    private static readonly Scan Scan = Simulate(seed: 1);
    private static readonly ScanPlan Plan = ScanPlan.Create(Scan, new() { MaxThreads = 1 });

    private readonly TempFolder folder = new();

    private string Output => folder["v.npy"];

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_job_writes_what_its_plan_reconstructs_and_tells_each_pass()
    {
        List<JobProgress> steps = [];
        List<Decision> decisions = [];
        var job = new ReconstructionJob(Plan, Output)
        {
            Preview = folder["p.png"],
            Report = folder["r.json"],
            OnDecision = decisions.Add,
        };
        JobResult result = job.Run(new InlineProgress<JobProgress>(steps.Add));

        Assert.Equal(Plan.Reconstruct().Volume.ToArray(), Load(Output).ToArray());
        Assert.Equal((true, StopReason.Converged), (result.WroteOutput, result.StopReason));
        Assert.Equal(result.Iterations, steps.Count(step => step.Pass is { Level: 0 }));
        Assert.Equal(Plan.Decisions, decisions);
        Assert.True(BigGustave.Png.Open(folder["p.png"]).Width > 0);
        Assert.Contains("exists", Assert.Throws<IOException>(() => job.Run()).Message);
    }

    [Fact]
    public void Findings_have_codes_and_reach_the_caller_the_result_and_the_report()
    {
        List<Finding> told = [];
        var job = new ReconstructionJob(Scan, new() { MaxIterations = 1 }, Output)
        {
            MemoryBytes = Small,
            Overlap = 1,
            Report = folder["r.json"],
            OnFinding = told.Add,
        };
        JobResult result = job.Run();

        Assert.Superset(
            new HashSet<string> { "overlap-short", "not-converged" }, told.Select(finding => finding.Code).ToHashSet());
        Assert.Equal(told, result.Findings);
        Assert.Equal(
            told.Select(finding => finding.Code),
            JsonNode.Parse(File.ReadAllText(folder["r.json"]))!["findings"]!.AsArray()
                .Select(finding => (string?)finding!["code"]));
    }

    [Fact]
    public void A_cancelled_job_on_arrays_resumes_to_the_same_bytes_and_refuses_other_arrays()
    {
        new ReconstructionJob(Plan, folder["whole.npy"]) { MemoryBytes = Small }.Run();
        using var stop = new CancellationTokenSource();
        var halfway = new InlineProgress<JobProgress>(step =>
        {
            if (step.Fraction > 0.6)
                stop.Cancel();
        });
        Assert.Throws<OperationCanceledException>(
            () => new ReconstructionJob(Plan, Output) { MemoryBytes = Small }.Run(halfway, stop.Token));

        var other = new ReconstructionJob(Simulate(seed: 2), Plan.Settings, Output) { Resume = true };
        Assert.Contains("differs in the input", Assert.Throws<InvalidOperationException>(() => other.Run()).Message);
        List<Decision> decisions = [];
        new ReconstructionJob(Plan, Output) { Resume = true, OnDecision = decisions.Add }.Run();
        Assert.Contains(decisions, decision => decision.Topic == "Resuming");
        Assert.Equal(File.ReadAllBytes(folder["whole.npy"]), File.ReadAllBytes(Output));
    }

    [Fact]
    public void A_shard_follows_the_values_that_the_first_found_elsewhere_and_under_another_version()
    {
        const double Center = 12.25, SigmaX = 0.003;
        var elsewhere = ScanPlan.Create(Scan, Plan.Settings with { Center = Center, SigmaX = SigmaX });
        BeginWith(RecordedDecisions.Of(elsewhere), ("version", "0.9.0"));

        JobResult result = new ReconstructionJob(Plan, Output) { Shard = new(0, 1) }.Run();

        Assert.Equal((Center, SigmaX), (result.Plan!.Geometry.CenterChannel, result.Plan.Options.Prior.SigmaX));
        Assert.Equal(elsewhere.Reconstruct().Volume.ToArray(), Load(Output).ToArray());
    }

    [Fact]
    public void A_decision_that_no_setting_repeats_is_refused_by_name()
    {
        BeginWith(RecordedDecisions.Of(Plan), ("pixelSize", "1.5"));
        var job = new ReconstructionJob(Plan, Output) { Resume = true };
        Assert.Contains("another pixelSize", Assert.Throws<InvalidOperationException>(() => job.Run()).Message);
    }

    [Fact]
    public void A_budget_beyond_what_the_runtime_allows_is_cut_down_to_that()
    {
        new ReconstructionJob(Plan, folder["small.npy"]) { MemoryBytes = Small }.Run();
        JobResult result = new ReconstructionJob(Plan, Output) { MemoryBytes = 1L << 40, AvailableBytes = Small }.Run();
        Assert.Contains(result.Findings, finding => finding.Code == "memory-capped");
        Assert.Equal(File.ReadAllBytes(folder["small.npy"]), File.ReadAllBytes(Output));
    }

    [Fact]
    public void The_default_budget_is_a_share_of_what_Slurm_granted_by_the_core()
    {
        Dictionary<string, string> slurm = new() { ["SLURM_MEM_PER_CPU"] = "500", ["SLURM_CPUS_ON_NODE"] = "4" };
        var job = new ReconstructionJob(Plan, Output)
        {
            Environment = slurm.GetValueOrDefault,
            AvailableBytes = 1L << 40,
            Shard = new(0, 8) { OnThisMachine = 2 },
        };
        Assert.Equal(600L << 20, new MemoryBudget(job).Bytes);
    }

    [Fact]
    public void A_job_that_finished_no_slab_does_not_block_a_retry_with_less_memory()
    {
        new ReconstructionJob(Plan, folder["small.npy"]) { MemoryBytes = Small }.Run();
        BeginWith(RecordedDecisions.Of(Plan));

        JobResult[] results = [.. Enumerable.Range(0, 2).Select(
            shard => new ReconstructionJob(Plan, Output) { MemoryBytes = Small, Shard = new(shard, 2) }.Run())];

        Assert.Equal([false, true], results.Select(result => result.WroteOutput));
        Assert.Contains(results[0].Findings, finding => finding.Code == "job-replanned");
        Assert.Equal(File.ReadAllBytes(folder["small.npy"]), File.ReadAllBytes(Output));
    }

    [Fact]
    public void A_shard_at_work_follows_when_one_with_less_memory_plans_anew()
    {
        new ReconstructionJob(Plan, folder["small.npy"]) { MemoryBytes = Small }.Run();
        JobResult? second = null;
        var meanwhile = new InlineProgress<JobProgress>(
            _ => second ??= new ReconstructionJob(Plan, Output) { MemoryBytes = Small, Shard = new(1, 2) }.Run());

        Assert.True(new ReconstructionJob(Plan, Output) { MemoryBytes = Large, Shard = new(0, 2) }.Run(meanwhile).WroteOutput);

        Assert.Contains(second!.Findings, finding => finding.Code == "job-replanned");
        Assert.Equal(File.ReadAllBytes(folder["small.npy"]), File.ReadAllBytes(Output));
        Assert.Empty(Directory.GetDirectories(folder.Root));
    }

    [Fact]
    public void A_job_has_converged_only_if_every_slab_has_wherever_a_reason_stands_in_the_enum()
    {
        SlabSummary[] slabs = [new(9, StopReason.Stalled, 0.01, 1, 0), new(5, StopReason.MaxIterations, 0.3, 2, 4)];
        Assert.Equal(new(9, StopReason.MaxIterations, 0.3, 3, 4), JobDriver.Merge(slabs));
    }

    [Fact]
    public void Every_setting_counts_for_a_jobs_identity_but_those_of_the_machine()
    {
        Assert.Empty(SettingsText.Of(new() { MaxThreads = 3, Matrix = MatrixStorage.Stored }));
        var settings = new ScanSettings { Sharpness = 0.1, Size = (3, 4), Slices = 2.., Positivity = false };
        Dictionary<string, string> entries = SettingsText.Of(settings with { Scanner = new() { Beam = BeamKind.FanFlat } });

        // Jobs on users' disks hold these.
        Assert.Equal(
            [
                "settings.Positivity=False", "settings.Scanner.Beam=FanFlat", "settings.Sharpness=0.1", "settings.Size=3 4",
                "settings.Slices=2..^0",
            ],
            entries.Select(entry => $"{entry.Key}={entry.Value}").Order(StringComparer.Ordinal));
    }

    private static Scan Simulate(int seed) => new(
        PhotonNoise.Counts(Phantom.SheppLogan(9, 0.2).ToSinogram(Geometry, Slices), 1e4, seed), Geometry.Angles,
        PhotonNoise.Counts(new(Slices, 4, 24), 1e4, seed));

    private static Volume Load(string path)
    {
        using var stack = ImageStack.Open(path);
        return stack.ReadVolume();
    }

    /// <summary>Leaves the record of a job of one slab, as a process does that is killed before it finishes that.</summary>
    private void BeginWith(Dictionary<string, string> decisions, params (string Name, string Value)[] changes)
    {
        foreach (var (name, value) in changes)
            decisions[name] = value;
        Dictionary<string, string> identity = ScanIdentity.Of(Plan, CancellationToken.None);
        identity["--overlap"] = "";
        new JobFolder(Output, identity).Begin(new(new(Slices, Slices, 0), decisions));
    }
}
