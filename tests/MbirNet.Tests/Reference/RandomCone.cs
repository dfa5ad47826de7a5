using MbirNet.Numerics;
using MbirNet.Projection;

namespace MbirNet.Tests.Reference;

/// <summary>A cone on a circle, a helix or stacked circles, of awkward sizes, all following from one seed.</summary>
internal sealed class RandomCone
{
    private readonly Random random;

    /// <param name="seed">The seed.</param>
    /// <param name="longestSide">The most pixels along a side of the grid.</param>
    /// <param name="mostSlices">The most slices, and about the most rows.</param>
    /// <param name="matchedHeights">Whether a slice's shadow is about a row high in all views.</param>
    public RandomCone(int seed, int longestSide = 19, int mostSlices = 50, bool matchedHeights = false)
    {
        random = new(seed);
        int Size(int most) =>
            Pick(((int[])[1, 2, 3, 5, 8, 9, 15, 16, 17, 19, 31, 33, 50, 400, 801]).Where(size => size <= most).ToArray());
        int columns = Size(longestSide), rows = Size(longestSide), slices = Size(mostSlices), views = Pick([1, 2, 5, 12, 17, 35]);
        int channels = Size(50), detectorRows = Size(mostSlices);
        double unit = Pick([1, 1e-3, 250]), magnification = 1 + (2 * random.NextDouble());
        double radius = double.Hypot(columns, rows) * unit / 2 * Pick([0.75, 1]), height = slices * unit;
        Angles angles = random.Next(2) == 0
            ? Angles.EvenlySpacedDegrees(0, Pick([200, 360, -720]), views)
            : Angles.FromRadians([.. Enumerable.Range(0, views).Select(_ => (random.NextDouble() - 0.3) * 7)]);
        Func<int, double> heights = Pick<Func<int, double>>(
            [_ => 0, _ => 3 * unit, view => height * ((view / (double)views) - 0.5), view => view % 2 * height / 3]);
        double pitch = unit * magnification / Pick([0.3, 0.8, 1, 1, 1.7, 4.1]);
        Geometry = new(angles, channels, detectorRows, radius * Pick([1.3, 2, 10]) * magnification, magnification)
        {
            ChannelPitch = pitch,
            RowPitch = pitch * Pick([1, 1, 0.4, 2.3]),
            CenterOffset = (random.NextDouble() - 0.5) * channels * Pick([0, 0.2, 0.9]),
            CenterRowOffset = (random.NextDouble() - 0.5) * detectorRows * Pick([0, 0.3, 1.1]),
            Heights = SourceHeights.FromValues([.. Enumerable.Range(0, views).Select(heights)]),
        };
        if (matchedHeights)
        {
            Geometry = Geometry with
            {
                SourceToDetector = radius * Pick([8, 16, 60]) * magnification,
                RowPitch = unit * magnification * Pick([1, 1, 0.94, 1.06]),
            };
        }

        Grid = Geometry.Complete(
            new(columns, rows, unit, radius) { Slices = slices, CenterHeight = Pick<double?>([null, null, 0.3 * unit]) });
    }

    public ConeBeam Geometry { get; }

    public ImageGrid Grid { get; }

    public T Pick<T>(T[] choices) => choices[random.Next(choices.Length)];

    public ConeMatrix Matrix(VectorWidth width, double roll = 0) => new(Geometry with { RollDegrees = roll }, Grid, width);

    public Volume Volume(double least, double most) =>
        MbirNet.Volume.FromSliceRowColumn(
            Draw(Grid.Slices!.Value * Grid.Rows * Grid.Columns, least, most), Grid.Slices.Value, Grid.Rows, Grid.Columns);

    public Sinogram Sinogram(double least, double most) => MbirNet.Sinogram.FromSliceViewChannel(
        Draw(Geometry.Rows * Geometry.Views * Geometry.Channels, least, most), Geometry.Rows, Geometry.Views, Geometry.Channels);

    private float[] Draw(int count, double least, double most) =>
        [.. Enumerable.Range(0, count).Select(_ => (float)(least + ((most - least) * random.NextDouble())))];
}
