using MbirNet.Phantoms;
using MbirNet.Preprocessing;
using MbirNet.Scans;
using MbirNet.Tests.Preprocessing;
using static MbirNet.Tests.Scans.Mending.Exposure;

namespace MbirNet.Tests.Scans.Mending;

/// <summary>Each trouble is put into the clean scan. It must be named alone, and mending must undo it.</summary>
public class TroubleTests
{
    private static readonly Dictionary<string, (string Code, Troubles Cure, Func<Exposure> Make)> Mendable = new()
    {
        ["wrapped"] = ("counts-wrapped", Troubles.WrappedCounts, () => Wrapped(Of(HalfTurn, Clean.Truth, 50_000))),
        ["lit dark"] = ("darks-bad", Troubles.Fields, () => Clean with { Darks = Replaced(Clean.Darks!, 2, Clean.Flats!) }),
        ["blank flat"] = ("flats-bad", Troubles.Fields, () => Clean with { Flats = Replaced(Clean.Flats!, 0, Clean.Darks!) }),
        ["shaded flat"] = ("flats-bad", Troubles.Fields, () => Clean with { Flats = Replaced(Clean.Flats!, 9, Clean.Views) }),
        ["swapped"] = ("darks-lit", Troubles.Fields, () => Clean with { Flats = Clean.Darks, Darks = Clean.Flats }),
        ["hits in flats"] = ("fields-zingers", Troubles.Fields, () => Clean with { Flats = WithHits(Clean.Flats!, 0.003) }),
        ["hits in darks"] = ("fields-zingers", Troubles.Fields, () => Clean with { Darks = WithHits(Clean.Darks!, 0.003) }),
        ["hits in views"] = ("views-zingers", Troubles.Zingers, () => Clean with { Views = WithHits(Clean.Views, 0.002, 3) }),
        ["gap"] = ("pixels-stuck", Troubles.StuckPixels, () =>
            Clean with { Views = Gap(Clean.Views), Flats = Gap(Clean.Flats!) }),
        ["exposure"] = ("flats-exposure", Troubles.Beam, () => Under((_, _) => 1.4)),
        ["background"] = ("background-offset", Troubles.Beam, () => AsAttenuation(0.3)),
        ["fading"] = ("beam-drift", Troubles.Beam, () => Under((view, _) => 1.15 - (view / 400.0))),
        ["flicker"] = ("beam-drift", Troubles.Beam, () => Under((view, _) => 1 + (0.1 * Math.Sin(view * view)))),
        ["no flats"] = ("flats-missing", Troubles.Beam, () => Clean with { Flats = null }),
        ["shutter"] = ("views-lost", Troubles.LostViews, () => Under((view, _) => view is 0 or 50 or 51 ? 1e-9 : 1)),
        ["grid bar"] = ("views-lost", Troubles.LostViews, () => Under((view, at) => view is 70 or 71 && at < 50 ? 0.2 : 1)),
        ["gains"] = ("channels-striped", Troubles.Stripes, () => Under((_, at) => at is 30 or 52 or 83 or 84 or 85 ? 0.85 : 1)),
        ["failing channel"] = ("channels-striped", Troubles.Stripes, () => Under((view, at) => at == 40 && view > 80 ? 0.5 : 1)),
    };

    public static TheoryData<string> Names => [.. Mendable.Keys];

    [Fact]
    public void The_clean_twin_has_no_finding() => Assert.Empty(Clean.Codes());

    [Theory]
    [MemberData(nameof(Names))]
    public void A_trouble_is_named_and_mended(string name)
    {
        var (code, cure, make) = Mendable[name];
        Exposure scan = make();

        Assert.Equal([code], scan.Codes());
        Assert.Empty(scan.Codes(cure));
        Assert.InRange(scan.Error(cure), 0, 1.25 * CleanError);
        Assert.InRange(scan.Error(Troubles.All), 0, 1.25 * CleanError);
        Assert.Contains($"--mend {Words.For(cure)}", scan.Prepare(cure).Decisions.Select(decision => decision.Option));
    }

    [Fact]
    public void A_lean_across_the_channels_and_the_rows_is_levelled()
    {
        Sinogram leaning = Clean.Truth.Map((line, view, channel) => line + (0.06 * view / 120 * ((channel / 64.0) - 1)));
        for (int row = 0; row < Rows; row++)
        {
            for (int index = 0; index < leaning.FlatSlice(row).Length; index++)
                leaning.FlatSlice(row)[index] += 0.02f * (row - 2.5f) * MathF.Sin(index / Channels / 10f);
        }

        Exposure scan = Clean with { Views = Counts(leaning, 10_000, seed: 1) };
        Assert.InRange(scan.Error(), 2 * CleanError, 1);
        Assert.InRange(scan.Error(Troubles.Beam), 0, 1.1 * CleanError);
    }

    [Fact]
    public void Zingers_in_the_air_are_not_taken_for_a_change_of_the_beam()
    {
        Exposure fading = Under((view, _) => 1 - (view / 600.0));
        Exposure hit = fading with { Views = fading.Views.Map((at, _, _) => at) };
        for (int view = 5; view < hit.Views.Views; view += 20)
            hit.Views.Slice(view % Rows).GetRowSpan(view)[..2].Fill(40_000);

        const Troubles Both = Troubles.Beam | Troubles.Zingers;
        Assert.InRange(hit.Error(Both), 0, 1.1 * fading.Error(Both));
    }

    [Fact]
    public void Flicker_is_levelled_where_there_is_no_air()
    {
        Exposure steady = Of(HalfTurn, Rock(130));
        Sinogram flickering = steady.Truth.Map((line, view, _) => line + (0.05 * Math.Sin(view * view)));
        Exposure scan = steady with { Views = Counts(flickering, 10_000, seed: 1) };

        Assert.InRange(scan.Error(Troubles.Beam), 0, 0.65 * scan.Error());
    }

    [Fact]
    public void Blank_flats_are_refused_or_left_out()
    {
        Exposure scan = Clean with { Flats = new(Rows, 1, Channels) };

        Assert.Equal(["flats-blank"], scan.Codes());
        Assert.InRange(scan.Error(Troubles.All), 0, 1.25 * CleanError);
    }

    [Theory]
    [InlineData(90_000, 65_535)]
    [InlineData(10_000, 9_000)]
    public void Saturation_is_named(double photons, float ceiling)
    {
        Exposure bright = Of(HalfTurn, Clean.Truth, photons);
        Sinogram Clipped(Sinogram frames) => frames.Map((value, _, _) => Math.Min(value, ceiling));
        Exposure scan = bright with { Views = Clipped(bright.Views), Flats = Clipped(bright.Flats!) };

        Assert.Equal(["counts-saturated"], scan.Codes());
    }

    [Fact]
    public void Counts_at_the_dark_level_keep_their_weight_and_lose_their_wild_values()
    {
        Exposure scan = Of(HalfTurn, Rock(48, density: 2.6), photons: 150);

        Assert.Equal(["counts-low"], scan.Codes());
        Assert.InRange(scan.Error(Troubles.LowCounts), 0, 0.7 * scan.Error());
        Assert.InRange(scan.Prepare(Troubles.LowCounts).ReadRows(0, Rows).BadPixels.Sum(), 0, 10);
    }

    [Fact]
    public void Rays_through_metal_are_named_and_get_weight_0()
    {
        Sinogram pin = new Phantom(new Ellipse(2, 5, 5) { X = 20 }).ToSinogram(HalfTurn, Rows);
        Exposure scan = Of(HalfTurn, pin.Map((line, view, channel) => line + Clean.Truth[0, view, channel]));
        Sinogram weights = scan.Prepare(Troubles.LowCounts).ReadRows(0, 1).Weights!;

        Assert.Equal(["object-opaque"], scan.Codes());
        var rays = pin.FlatSlice(0).ToArray().Zip(weights.FlatSlice(0).ToArray(), (line, weight) => (line, weight));
        double KeptShare(Func<float, bool> which) => rays.Where(ray => which(ray.line)).Average(ray => ray.weight);
        Assert.InRange(KeptShare(line => line > 18), 0, 0.1);
        Assert.Equal(1, KeptShare(line => line < 3));
    }

    [Theory]
    [InlineData(0, "signal-missing")]
    [InlineData(float.NaN, "signal-missing")]
    [InlineData(-1, "signal-negative")]
    public void A_volume_of_zeros_is_announced(float factor, string code)
    {
        Exposure scan = AsAttenuation(0) with { Views = Clean.Truth.Map((line, _, _) => factor * line) };

        Assert.Contains(code, scan.Codes());
    }

    [Fact]
    public void What_is_not_to_be_mended_is_named_instead_of_refused()
    {
        Exposure scan = Wrapped(Of(HalfTurn, Clean.Truth, 36_000)) with { Settings = new() { NoMend = Troubles.WrappedCounts } };

        Assert.Contains(scan.Prepare(Troubles.All).Findings, finding => finding.Code == "counts-wrapped");
    }

    [Fact]
    public void Darks_are_taken_from_attenuation()
    {
        Exposure scan = AsAttenuation(-310) with { Darks = new Sinogram(Rows, 1, Channels).Map((_, _, _) => -310) };

        Assert.Empty(scan.Codes());
        Assert.InRange(scan.Error(), 0, 1e-4);
    }

    [Fact]
    public void Rows_are_mended_alike_however_the_scan_is_cut()
    {
        Exposure spoiled = Under((view, at) => (1 - (view / 500.0)) * (view == 9 ? 1e-9 : 1) * (at == 30 ? 0.9 : 1));
        Exposure scan = spoiled with { Views = WithHits(Gap(spoiled.Views), 0.001), Flats = WithHits(Clean.Flats!, 0.003) };
        PreparedScan prepared = scan.Prepare(Troubles.All);
        PreparedRows whole = prepared.ReadRows(0, Rows);

        for (int row = 0; row < Rows; row++)
        {
            PreparedRows alone = prepared.ReadRows(row, 1);
            Assert.Equal(whole.Attenuation.FlatSlice(row), alone.Attenuation.FlatSlice(0));
            Assert.Equal(whole.Weights!.FlatSlice(row), alone.Weights!.FlatSlice(0));
        }
    }

    private static Exposure AsAttenuation(double background) => Clean with
    {
        Views = Clean.Truth.Map((line, _, _) => line + background),
        Flats = null,
        Darks = null,
        Settings = new() { InputKind = InputKind.Attenuation },
    };

    private static Exposure Wrapped(Exposure scan)
    {
        static Sinogram Signed(Sinogram frames) => frames.Map((value, _, _) => unchecked((short)(int)value));
        return scan with { Views = Signed(scan.Views), Flats = Signed(scan.Flats!) };
    }

    private static Sinogram Gap(Sinogram frames) =>
        frames.Map((value, _, channel) => channel is 40 or 41 ? uint.MaxValue : value);

    private static Sinogram Replaced(Sinogram frames, int replaced, Sinogram by) =>
        frames.Map((value, frame, channel) => frame == replaced ? by[0, 0, channel] : value);
}
