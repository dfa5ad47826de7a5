using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace MbirNet.Numerics;

/// <summary>Four floats: Arm, older x64, or software where there are no vectors.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes128(Vector128<float> lanes) : ILanes<Lanes128>
{
    private readonly Vector128<float> lanes = lanes;

    public static int Count => 4;

    public static Lanes128 Indices => new(Vector128<float>.Indices);

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Lanes128(float value) => new(Vector128.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator +(Lanes128 a, Lanes128 b) => new(a.lanes + b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator -(Lanes128 a, Lanes128 b) => new(a.lanes - b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator *(Lanes128 a, Lanes128 b) => new(a.lanes * b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator /(Lanes128 a, Lanes128 b) => new(a.lanes / b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator &(Lanes128 a, Lanes128 b) => new(a.lanes & b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator |(Lanes128 a, Lanes128 b) => new(a.lanes | b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator -(Lanes128 a) => new(-a.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Load(float* source) => new(Vector128.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 LoadRepeated(float* source, int offset, int count) => count switch
    {
        1 => new(Vector128.Create(source[offset])),
        2 => new(Vector128.Create(*(double*)(source + offset)).AsSingle()),
        _ => new(Vector128.Load(source + offset)),
    };

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 LoadUInt16(ushort* source) =>
        new(Vector128.ConvertToSingle(Vector128.WidenLower(Vector128.CreateScalar(*(ulong*)source).AsUInt16()).AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static void Store(Lanes128 value, float* destination) => value.lanes.Store(destination);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 MultiplyAdd(Lanes128 a, Lanes128 b, Lanes128 c) =>
        new(Vector128.MultiplyAddEstimate(a.lanes, b.lanes, c.lanes));

    [MethodImpl(AggressiveInlining)]
    public static void AddProduct(ref Lanes128 sum, Lanes128 a, Lanes128 b) =>
        Unsafe.AsRef(in sum.lanes) = Vector128.MultiplyAddEstimate(a.lanes, b.lanes, sum.lanes);

    // Arm's own minimum and maximum let a NaN through from either side, which would defeat every clamp that relies on x64's rule.
    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Min(Lanes128 a, Lanes128 b) =>
        Sse.IsSupported ? new(Sse.Min(a.lanes, b.lanes)) : Select(LessThan(a, b), a, b);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Max(Lanes128 a, Lanes128 b) =>
        Sse.IsSupported ? new(Sse.Max(a.lanes, b.lanes)) : Select(LessThan(b, a), a, b);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 ClampMagnitude(Lanes128 value, Lanes128 limit) => Min(Max(value, -limit), limit);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Abs(Lanes128 value) => new(Vector128.Abs(value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Floor(Lanes128 value) => new(Vector128.Floor(value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Sqrt(Lanes128 value) => new(Vector128.Sqrt(value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 LessThan(Lanes128 a, Lanes128 b) => new(Vector128.LessThan(a.lanes, b.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Equal(Lanes128 a, Lanes128 b) => new(Vector128.Equals(a.lanes, b.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Select(Lanes128 mask, Lanes128 whereSet, Lanes128 elsewhere) =>
        new(Vector128.ConditionalSelect(mask.lanes, whereSet.lanes, elsewhere.lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 SelectBySign(Lanes128 sign, Lanes128 whereSet, Lanes128 elsewhere) =>
        Select(ShiftRight(sign, 31), whereSet, elsewhere);

    [MethodImpl(AggressiveInlining)]
    public static bool IsZero(Lanes128 value) => value.lanes == Vector128<float>.Zero;

    [MethodImpl(AggressiveInlining)]
    public static float First(Lanes128 value) => value.lanes.ToScalar();

    [MethodImpl(AggressiveInlining)]
    public static float Sum(Lanes128 value) => Vector128.Sum(value.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Permute(Lanes128 value, Lanes128 indices) =>
        new(Vector128.ShuffleNative(value.lanes, indices.lanes.AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Exchange(Lanes128 value, int distance) =>
        Permute(value, new((Vector128<int>.Indices ^ Vector128.Create(distance)).AsSingle()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Following(Lanes128 value, Lanes128 next) =>
        new(Vector128.Shuffle(value.lanes.WithElement(0, next.lanes.ToScalar()), Vector128.Create(1, 2, 3, 0)));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 FromBits(int bits) => new(Vector128.Create(bits).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 ToIntegers(Lanes128 value) => new(Vector128.ConvertToInt32Native(value.lanes).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 FromIntegers(Lanes128 integers) => new(Vector128.ConvertToSingle(integers.lanes.AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 AddIntegers(Lanes128 a, Lanes128 b) => new((a.lanes.AsInt32() + b.lanes.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 XorBits(Lanes128 a, Lanes128 b) => new(a.lanes ^ b.lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 ShiftLeft(Lanes128 integers, int bits) => new((integers.lanes.AsInt32() << bits).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 ShiftRight(Lanes128 integers, int bits) => new((integers.lanes.AsInt32() >> bits).AsSingle());
}
