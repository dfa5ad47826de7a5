using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using MbirNet.Numerics;
using MbirNet.Priors;
using MbirNet.Tests.Reference;

namespace MbirNet.Tests.Numerics;

[Trait("Category", "Kernels")]
public unsafe class LaneTests
{
    private interface IFunction
    {
        TVector Of<TVector>(TVector value)
            where TVector : unmanaged, ILanes<TVector>;
    }

    /// <summary>
    /// CI names the width that it switched the processor to, so that a switch without effect cannot pass unseen.
    /// </summary>
    [Fact]
    public void The_run_has_the_expected_width()
    {
        bool Off(string feature) => Environment.GetEnvironmentVariable($"DOTNET_Enable{feature}") == "0";
        int most = Off("HWIntrinsic") || Off("AVX2") ? 128 : Off("AVX512") ? 256 : 512, bits = 32 * (int)VectorWidths.Best;
        Assert.InRange(bits, 128, most);
        int accelerated = Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;
        Assert.Equal(Environment.GetEnvironmentVariable("MBIR_EXPECTED_BITS") ?? $"{accelerated}", $"{bits}");
        Assert.Equal(!Off("HWIntrinsic"), Vector128.IsHardwareAccelerated);
        using var matrix = SystemMatrix.Computed(new ParallelBeam(Angles.FromRadians([0]), 1), new(1, 1));
        Assert.Equal(VectorWidths.Best, matrix.Source.Width);
    }

    /// <summary>
    /// The kernel tests loop over the widths at hand. These two say in the results which those did not include.
    /// </summary>
    [WidthFact(512)]
    public void The_kernel_tests_cover_512_bits() => AssertCovered<Lanes512>(VectorWidth.Bits512);

    [WidthFact(256)]
    public void The_kernel_tests_cover_256_bits() => AssertCovered<Lanes256>(VectorWidth.Bits256);

    [Fact]
    public void A_NaN_on_either_side_of_a_minimum_or_maximum_gives_the_second_on_every_processor()
    {
        AssertRule<Lanes128>();
        if (RandomScan.Widths.Contains(VectorWidth.Bits256))
            AssertRule<Lanes256>();
        if (RandomScan.Widths.Contains(VectorWidth.Bits512))
            AssertRule<Lanes512>();

        // Values from an array, which the compiler cannot fold.
        static void AssertRule<TVector>()
            where TVector : unmanaged, ILanes<TVector> => Assert.All([(float.NaN, 3f), (3f, float.NaN)], pair =>
        {
            Assert.Equal(pair.Item2, TVector.First(TVector.Min(pair.Item1, pair.Item2)));
            Assert.Equal(pair.Item2, TVector.First(TVector.Max(pair.Item1, pair.Item2)));
        });
    }

    [Fact]
    public void Lanes_are_shifted_and_selected_by_sign_at_every_width()
    {
        AssertLanes<Lanes128>();
        if (RandomScan.Widths.Contains(VectorWidth.Bits256))
            AssertLanes<Lanes256>();
        if (RandomScan.Widths.Contains(VectorWidth.Bits512))
            AssertLanes<Lanes512>();

        static void AssertLanes<TVector>()
            where TVector : unmanaged, ILanes<TVector>
        {
            TVector following = TVector.Following(TVector.Indices, TVector.Indices + TVector.Count);
            TVector selected = TVector.SelectBySign(TVector.Indices - 1.5f, 7f, 9f);
            for (int lane = 0; lane < TVector.Count; lane++)
                Assert.Equal((lane + 1f, lane < 2 ? 7f : 9f), (((float*)&following)[lane], ((float*)&selected)[lane]));
        }
    }

    [Fact]
    public void Log2_is_within_its_bound() =>
        AssertFunction(default(Log2), Sweep(-60, 60).Select(MathF.Exp), Math.Log2, exact => 3e-6 + (Math.Abs(exact) * 6e-8));

    [Fact]
    public void Exp2_is_within_its_bound() =>
        AssertFunction(default(Exp2), Sweep(-125, 125), x => Math.Pow(2, x), exact => 3.2e-6 * exact);

    [Fact]
    public void Atan_has_the_precision_of_a_float() =>
        AssertFunction(default(Atan), Sweep(-6, 6).Select(x => x * x * x), Math.Atan, exact => 2.5e-7 * Math.Abs(exact));

    [Theory]
    [InlineData(1.2, 2, 1)]
    [InlineData(1, 2, 0.001)]
    [InlineData(2, 2, 1)]
    [InlineData(1.1, 1.5, 3)]
    [InlineData(1, 1, 0.1)]
    public void The_curvature_is_the_slope_of_the_potential_over_the_difference(double p, double q, double t)
    {
        const double SigmaX = 0.02;
        var curvature = new QGgmrfCurvature(new() { P = p, Q = q, T = t }, SigmaX, leastDifference: 1e-12);
        double Potential(double d) => Math.Pow(Math.Abs(d / SigmaX), p) / p / (1 + Math.Pow(Math.Abs(d / (t * SigmaX)), p - q));
        AssertFunction(
            new Shape(curvature),
            Sweep(-15, 3).Select((x, i) => MathF.Exp(x) * (i % 2 == 0 ? 1 : -1)),
            d => (Potential(d * 1.0001) - Potential(d * 0.9999)) / (0.0002 * d) / d / curvature.Scale,
            exact => 2e-5 * exact);
    }

    private static void AssertCovered<TVector>(VectorWidth width)
        where TVector : unmanaged, ILanes<TVector>
    {
        Assert.Contains(width, RandomScan.Widths);
        float[] exponents = [.. Enumerable.Range(0, (int)width).Select(lane => (float)lane)];
        TVector powers = LaneMath.Exp2(MemoryMarshal.Cast<float, TVector>(exponents.AsSpan())[0]);
        for (int lane = 0; lane < exponents.Length; lane++)
            Assert.Equal(1, ((float*)&powers)[lane] / (1 << lane), 1e-5);
    }

    private static IEnumerable<float> Sweep(float first, float last) =>
        Enumerable.Range(0, 1001).Select(i => first + ((last - first) * i / 1000));

    private static void AssertFunction(
        IFunction function, IEnumerable<float> inputs, Func<double, double> exact, Func<double, double> bound)
    {
        foreach (float input in inputs)
        {
            foreach (VectorWidth width in RandomScan.Widths)
            {
                float actual = width switch
                {
                    VectorWidth.Bits512 => Lanes512.First(function.Of<Lanes512>(input)),
                    VectorWidth.Bits256 => Lanes256.First(function.Of<Lanes256>(input)),
                    _ => Lanes128.First(function.Of<Lanes128>(input)),
                };
                Assert.Equal(exact(input), actual, bound(exact(input)));
            }
        }
    }

    private readonly struct Log2 : IFunction
    {
        TVector IFunction.Of<TVector>(TVector value) => LaneMath.Log2(value);
    }

    private readonly struct Exp2 : IFunction
    {
        TVector IFunction.Of<TVector>(TVector value) => LaneMath.Exp2(value);
    }

    private readonly struct Atan : IFunction
    {
        TVector IFunction.Of<TVector>(TVector value) => LaneMath.Atan2<TVector>(value, 1f);
    }

    private readonly struct Shape(QGgmrfCurvature curvature) : IFunction
    {
        TVector IFunction.Of<TVector>(TVector value)
        {
            TVector shape;
            curvature.Shapes<TVector>((float*)&value, (float*)&shape, TVector.Count);
            return shape;
        }
    }
}
