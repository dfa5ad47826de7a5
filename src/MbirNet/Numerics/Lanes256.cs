using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace MbirNet.Numerics;

/// <summary>Eight floats, on AVX2 with FMA.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes256(Vector256<float> lanes) : ILanes<Lanes256>
{
    private readonly Vector256<float> lanes = lanes;

    public static int Count => 8;

    public static Lanes256 Indices => new(Vector256<float>.Indices);

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Lanes256(float value) => new(Vector256.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator +(Lanes256 a, Lanes256 b) => new(a.lanes + b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator -(Lanes256 a, Lanes256 b) => new(a.lanes - b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator *(Lanes256 a, Lanes256 b) => new(a.lanes * b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator /(Lanes256 a, Lanes256 b) => new(a.lanes / b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator &(Lanes256 a, Lanes256 b) => new(a.lanes & b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator |(Lanes256 a, Lanes256 b) => new(a.lanes | b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator -(Lanes256 a) => new(-a.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Load(float* source) => new(Vector256.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 LoadRepeated(float* source, int offset, int count) => count switch
    {
        1 => new(Vector256.Create(source[offset])),
        2 => new(Vector256.Create(*(double*)(source + offset)).AsSingle()),
        4 => new(Avx.BroadcastVector128ToVector256(source + offset)),
        _ => new(Vector256.Load(source + offset)),
    };

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 LoadUInt16(ushort* source) => new(Vector256.ConvertToSingle(Avx2.ConvertToVector256Int32(source)));

    [MethodImpl(AggressiveInlining)]
    public static void Store(Lanes256 value, float* destination) => value.lanes.Store(destination);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 MultiplyAdd(Lanes256 a, Lanes256 b, Lanes256 c) =>
        new(Vector256.MultiplyAddEstimate(a.lanes, b.lanes, c.lanes));

    [MethodImpl(AggressiveInlining)]
    public static void AddProduct(ref Lanes256 sum, Lanes256 a, Lanes256 b) =>
        Unsafe.AsRef(in sum.lanes) = Vector256.MultiplyAddEstimate(a.lanes, b.lanes, sum.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Min(Lanes256 a, Lanes256 b) => new(Vector256.MinNative(a.lanes, b.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Max(Lanes256 a, Lanes256 b) => new(Vector256.MaxNative(a.lanes, b.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 ClampMagnitude(Lanes256 value, Lanes256 limit) =>
        new(Vector256.MinNative(Vector256.MaxNative(value.lanes, -limit.lanes), limit.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Abs(Lanes256 value) => new(Vector256.Abs(value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Floor(Lanes256 value) => new(Vector256.Floor(value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Sqrt(Lanes256 value) => new(Vector256.Sqrt(value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 LessThan(Lanes256 a, Lanes256 b) => new(Vector256.LessThan(a.lanes, b.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Equal(Lanes256 a, Lanes256 b) => new(Vector256.Equals(a.lanes, b.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Select(Lanes256 mask, Lanes256 whereSet, Lanes256 elsewhere) =>
        new(Vector256.ConditionalSelect(mask.lanes, whereSet.lanes, elsewhere.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 SelectBySign(Lanes256 sign, Lanes256 whereSet, Lanes256 elsewhere) =>
        new(Avx.BlendVariable(elsewhere.lanes, whereSet.lanes, sign.lanes));

    [MethodImpl(AggressiveInlining)]
    public static bool IsZero(Lanes256 value) => value.lanes == Vector256<float>.Zero;

    [MethodImpl(AggressiveInlining)]
    public static float First(Lanes256 value) => value.lanes.ToScalar();

    [MethodImpl(AggressiveInlining)]
    public static float Sum(Lanes256 value) => Vector256.Sum(value.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Permute(Lanes256 value, Lanes256 indices) =>
        new(Avx2.PermuteVar8x32(value.lanes, indices.lanes.AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Exchange(Lanes256 value, int distance) => distance switch
    {
        // These take a fraction of the time of a free permutation.
        1 => new(Avx.Permute(value.lanes, 0b10_11_00_01)),
        2 => new(Avx.Permute(value.lanes, 0b01_00_11_10)),
        _ => new(Avx.Permute2x128(value.lanes, value.lanes, 1)),
    };

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Following(Lanes256 value, Lanes256 next) =>
        new(Avx2.AlignRight(Avx.Permute2x128(value.lanes, next.lanes, 0x21).AsByte(), value.lanes.AsByte(), 4).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 FromBits(int bits) => new(Vector256.Create(bits).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 ToIntegers(Lanes256 value) => new(Vector256.ConvertToInt32Native(value.lanes).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 FromIntegers(Lanes256 integers) => new(Vector256.ConvertToSingle(integers.lanes.AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 AddIntegers(Lanes256 a, Lanes256 b) => new((a.lanes.AsInt32() + b.lanes.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 XorBits(Lanes256 a, Lanes256 b) => new(a.lanes ^ b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 ShiftLeft(Lanes256 integers, int bits) => new((integers.lanes.AsInt32() << bits).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 ShiftRight(Lanes256 integers, int bits) => new((integers.lanes.AsInt32() >> bits).AsSingle());
}
