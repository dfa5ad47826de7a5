namespace MbirNet.Numerics;

/// <summary>A vector of floats, so that a kernel is written once and compiled for each <see cref="VectorWidth"/>.</summary>
/// <remarks>
/// A mask has all bits set in the lanes where it holds. Mark a kernel <c>AggressiveOptimization</c> and its helpers
/// <c>AggressiveInlining</c>: unoptimised, every operator is a call.
/// </remarks>
internal unsafe interface ILanes<TVector>
    where TVector : unmanaged, ILanes<TVector>
{
    static abstract int Count { get; }

    /// <summary>0, 1, 2 and so on.</summary>
    static abstract TVector Indices { get; }

    static abstract implicit operator TVector(float value);

    static abstract TVector operator +(TVector a, TVector b);

    static abstract TVector operator -(TVector a, TVector b);

    static abstract TVector operator -(TVector a);

    static abstract TVector operator *(TVector a, TVector b);

    static abstract TVector operator /(TVector a, TVector b);

    static abstract TVector operator &(TVector a, TVector b);

    static abstract TVector operator |(TVector a, TVector b);

    static abstract TVector Load(float* source);

    /// <summary>Lane i gets <c>source[offset + i % count]</c>, for a constant power of two up to <see cref="Count"/>.</summary>
    /// <remarks>The compiler folds this offset into the load, but spends an instruction on one added by the caller.</remarks>
    static abstract TVector LoadRepeated(float* source, int offset, int count);

    /// <summary>Lane i gets <c>source[i]</c> as a float.</summary>
    static abstract TVector LoadUInt16(ushort* source);

    static abstract void Store(TVector value, float* destination);

    /// <summary><c>a·b + c</c>, fused where the processor can.</summary>
    static abstract TVector MultiplyAdd(TVector a, TVector b, TVector c);

    /// <summary><c>sum += a·b</c>. Unlike <see cref="MultiplyAdd"/>, it keeps a running sum in its register.</summary>
    static abstract void AddProduct(ref TVector sum, TVector a, TVector b);

    /// <summary>The lesser. If either is NaN, it is <paramref name="b"/> on every processor.</summary>
    static abstract TVector Min(TVector a, TVector b);

    /// <summary>The greater. If either is NaN, it is <paramref name="b"/> on every processor.</summary>
    static abstract TVector Max(TVector a, TVector b);

    /// <summary>The value, held within ±<paramref name="limit"/>.</summary>
    static abstract TVector ClampMagnitude(TVector value, TVector limit);

    static abstract TVector Abs(TVector value);

    static abstract TVector Floor(TVector value);

    static abstract TVector Sqrt(TVector value);

    static abstract TVector LessThan(TVector a, TVector b);

    static abstract TVector Equal(TVector a, TVector b);

    static abstract TVector Select(TVector mask, TVector whereSet, TVector elsewhere);

    /// <summary>Selects by the sign bit of <paramref name="sign"/>, which needs no mask.</summary>
    static abstract TVector SelectBySign(TVector sign, TVector whereSet, TVector elsewhere);

    static abstract bool IsZero(TVector value);

    static abstract float First(TVector value);

    static abstract float Sum(TVector value);

    /// <summary>Lane i gets the lane that the integer in <c>indices[i]</c> names, which must exist.</summary>
    static abstract TVector Permute(TVector value, TVector indices);

    /// <summary>Lane i gets lane <c>i xor distance</c>, for a constant distance below <see cref="Count"/>.</summary>
    static abstract TVector Exchange(TVector value, int distance);

    /// <summary>Lane i gets lane i + 1, and the last gets the first of <paramref name="next"/>.</summary>
    static abstract TVector Following(TVector value, TVector next);

    // The rest treat a lane's bits as a 32-bit integer.
    static abstract TVector FromBits(int bits);

    /// <summary>Truncates each float to an integer.</summary>
    static abstract TVector ToIntegers(TVector value);

    static abstract TVector FromIntegers(TVector integers);

    static abstract TVector AddIntegers(TVector a, TVector b);

    static abstract TVector XorBits(TVector a, TVector b);

    static abstract TVector ShiftLeft(TVector integers, int bits);

    /// <summary>Shifts copies of the sign bit in.</summary>
    static abstract TVector ShiftRight(TVector integers, int bits);
}
