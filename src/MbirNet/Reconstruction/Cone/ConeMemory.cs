using MbirNet.Projection;
using MbirNet.Solver;

namespace MbirNet.Reconstruction;

/// <summary>Bounds on the memory of a cone's reconstruction, in bytes, from the sizes of the buffers that it makes.</summary>
/// <param name="Tables">What is in memory in any case.</param>
/// <param name="Thread">What each thread adds while the arrays are in memory.</param>
/// <param name="ThreadWithFiles">What each thread adds while they are in files.</param>
/// <param name="Data">The arrays that are filled while the scan is read.</param>
/// <param name="State">The arrays that are made after that.</param>
/// <param name="Image">The one that stays while slices are handed on.</param>
/// <param name="LeastArena">The least memory in which arrays in files can be worked on.</param>
internal readonly record struct ConeMemory(
    long Tables, long Thread, long ThreadWithFiles, long Data, long State, long Image, long LeastArena)
{
    // Angles, heights and their sorted copies, and the lists that have a place for each possible thread.
    private const long BytesOfView = 256, SmallThings = 1 << 20;

    /// <summary>The iterative solver's. Weights always count, since one bad pixel anywhere in a scan brings them.</summary>
    public static ConeMemory OfSolver(ConeFrame frame, bool proximal)
    {
        int images = ConeState.Images + (proximal ? 1 : 0);
        ConeFrame[] coarse = [.. ConeStart.Levels(frame)];
        long coarseArrays = coarse.Sum(level => (3 * level.DataLength) + (images * level.ImageLength));
        long handedUp = coarse.Take(1).Sum(level => level.ImageLength + level.DataLength);
        long state = frame.DataLength + (images * frame.ImageLength) + handedUp;
        long scratch = new[]
        {
            RayStep<Numerics.Lanes128>.ScratchLength(frame), ImageStep<Numerics.Lanes128>.ScratchLength(frame),
            (long)ConeState.Images * LineTile.Columns * frame.LineLength,
        }.Max();
        long Threads(bool inFiles) => scratch + coarse.Append(frame).Max(level => ConeProjector.LengthPerThread(level, inFiles));

        // Each level has a density for each ray of a row, and a sum for each group of a view.
        long tables = frame.ViewLength + coarse.Append(frame).Sum(
            level => (long)level.Views * (level.Channels + (2 * level.Groups)));
        long arena = coarse.Append(frame).Max(
            level => Math.Max(
                ConeProjector.LeastArena(level), ImageStep<Numerics.Lanes128>.LeastArena(level, ConeSolver.Sweeps)));
        return OfFloats(
            frame, tables, Threads(false), Threads(true), 2 * frame.DataLength,
            Math.Max(state, coarseArrays + (proximal ? frame.ImageLength : 0)), arena);
    }

    /// <summary>Filtered back projection's, for the frame of its filtered views and the scratch memory of its filter.</summary>
    public static ConeMemory OfFeldkamp(ConeFrame frame, long scratch) => OfFloats(
        frame, tables: 0, scratch + ConeProjector.LengthPerThread(frame, inFiles: false),
        scratch + ConeProjector.LengthPerThread(frame, inFiles: true), frame.DataLength, frame.ImageLength,
        ConeProjector.LeastArena(frame));

    /// <summary>The most that is held at once with the arrays in memory.</summary>
    /// <param name="threads">The threads.</param>
    /// <param name="reading">The rows that are held while the scan is read.</param>
    /// <param name="result">The slices that are handed on at once.</param>
    public long InMemory(int threads, long reading, long result) =>
        Tables + (threads * Thread) + Math.Max(Data + Math.Max(reading, State), Image + result);

    /// <summary>The least that is needed with the arrays in files. Reading, solving and handing on take turns.</summary>
    public long InFiles(int threads, long reading, long result) =>
        Tables + (threads * ThreadWithFiles) + Math.Max(LeastArena, Math.Max(reading, result));

    private static ConeMemory OfFloats(
        ConeFrame frame, long tables, long thread, long threadWithFiles, long data, long state, long arena)
    {
        const int Size = sizeof(float);
        long small = SmallThings + (BytesOfView * frame.Views) + ((long)frame.Grid.Rows * frame.Grid.Columns);
        return new(
            small + (Size * tables), Size * thread, Size * threadWithFiles, Size * data, Size * state, Size * frame.ImageLength,
            Size * arena);
    }
}
