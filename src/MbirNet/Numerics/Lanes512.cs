using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace MbirNet.Numerics;

/// <summary>Sixteen floats, on AVX-512.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes512(Vector512<float> lanes) : ILanes<Lanes512>
{
    private const byte LesserMagnitudeWithFirstSign = 0b0010;

    private readonly Vector512<float> lanes = lanes;

    public static int Count => 16;

    public static Lanes512 Indices => new(Vector512<float>.Indices);

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Lanes512(float value) => new(Vector512.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator +(Lanes512 a, Lanes512 b) => new(a.lanes + b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator -(Lanes512 a, Lanes512 b) => new(a.lanes - b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator *(Lanes512 a, Lanes512 b) => new(a.lanes * b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator /(Lanes512 a, Lanes512 b) => new(a.lanes / b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator &(Lanes512 a, Lanes512 b) => new(a.lanes & b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator |(Lanes512 a, Lanes512 b) => new(a.lanes | b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator -(Lanes512 a) => new(-a.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Load(float* source) => new(Vector512.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 LoadRepeated(float* source, int offset, int count) => count switch
    {
        1 => new(Vector512.Create(source[offset])),
        2 => new(Vector512.Create(*(double*)(source + offset)).AsSingle()),
        4 => new(Avx512F.BroadcastVector128ToVector512(source + offset)),
        8 => new(Avx512DQ.BroadcastVector256ToVector512(source + offset)),
        _ => new(Vector512.Load(source + offset)),
    };

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 LoadUInt16(ushort* source) =>
        new(Vector512.ConvertToSingle(Avx512F.ConvertToVector512Int32(Vector256.Load(source))));

    [MethodImpl(AggressiveInlining)]
    public static void Store(Lanes512 value, float* destination) => value.lanes.Store(destination);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 MultiplyAdd(Lanes512 a, Lanes512 b, Lanes512 c) =>
        new(Vector512.MultiplyAddEstimate(a.lanes, b.lanes, c.lanes));

    [MethodImpl(AggressiveInlining)]
    public static void AddProduct(ref Lanes512 sum, Lanes512 a, Lanes512 b) =>
        Unsafe.AsRef(in sum.lanes) = Vector512.MultiplyAddEstimate(a.lanes, b.lanes, sum.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Min(Lanes512 a, Lanes512 b) => new(Vector512.MinNative(a.lanes, b.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Max(Lanes512 a, Lanes512 b) => new(Vector512.MaxNative(a.lanes, b.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 ClampMagnitude(Lanes512 value, Lanes512 limit) =>
        new(Avx512DQ.Range(value.lanes, limit.lanes, LesserMagnitudeWithFirstSign));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Abs(Lanes512 value) => new(Vector512.Abs(value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Floor(Lanes512 value) => new(Vector512.Floor(value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Sqrt(Lanes512 value) => new(Vector512.Sqrt(value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 LessThan(Lanes512 a, Lanes512 b) => new(Vector512.LessThan(a.lanes, b.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Equal(Lanes512 a, Lanes512 b) => new(Vector512.Equals(a.lanes, b.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Select(Lanes512 mask, Lanes512 whereSet, Lanes512 elsewhere) =>
        new(Vector512.ConditionalSelect(mask.lanes, whereSet.lanes, elsewhere.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 SelectBySign(Lanes512 sign, Lanes512 whereSet, Lanes512 elsewhere) =>
        Select(ShiftRight(sign, 31), whereSet, elsewhere);

    [MethodImpl(AggressiveInlining)]
    public static bool IsZero(Lanes512 value) => value.lanes == Vector512<float>.Zero;

    [MethodImpl(AggressiveInlining)]
    public static float First(Lanes512 value) => value.lanes.ToScalar();

    [MethodImpl(AggressiveInlining)]
    public static float Sum(Lanes512 value) => Vector512.Sum(value.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Permute(Lanes512 value, Lanes512 indices) =>
        new(Avx512F.PermuteVar16x32(value.lanes, indices.lanes.AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Exchange(Lanes512 value, int distance) =>
        Permute(value, new((Vector512<int>.Indices ^ Vector512.Create(distance)).AsSingle()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Following(Lanes512 value, Lanes512 next) => Permute(
        Select(Equal(Indices, 0f), next, value),
        new(((Vector512<int>.Indices + Vector512<int>.One) & Vector512.Create(15)).AsSingle()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 FromBits(int bits) => new(Vector512.Create(bits).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 ToIntegers(Lanes512 value) => new(Vector512.ConvertToInt32Native(value.lanes).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 FromIntegers(Lanes512 integers) => new(Vector512.ConvertToSingle(integers.lanes.AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 AddIntegers(Lanes512 a, Lanes512 b) => new((a.lanes.AsInt32() + b.lanes.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 XorBits(Lanes512 a, Lanes512 b) => new(a.lanes ^ b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 ShiftLeft(Lanes512 integers, int bits) => new((integers.lanes.AsInt32() << bits).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 ShiftRight(Lanes512 integers, int bits) => new((integers.lanes.AsInt32() >> bits).AsSingle());
}
