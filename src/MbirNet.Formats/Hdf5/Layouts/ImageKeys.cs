using MbirNet.Formats.Scans;
using MbirNet.Formats.Stacks;

namespace MbirNet.Formats.Hdf5.Layouts;

/// <summary>NeXus keeps views, flats and darks in one stack, with a list that has a key for each frame.</summary>
internal static class ImageKeys
{
    public const string Name = "image_key";

    // The ESRF's own list also tells alignment frames, which image_key counts as projections.
    private const string FinerName = "image_key_control";
    private const int ProjectionKey = 0, FlatKey = 1, DarkKey = 2;

    public static IEnumerable<Hdf5Node> FramesBesideKeys(Hdf5Tree tree) =>
        tree.All.Where(IsKeys).Select(keys => tree.File.Child(keys.Parent, "data")).OfType<Hdf5Node>();

    /// <summary>Of several stacks, those that have as many frames as a list has keys; all if there is none such.</summary>
    public static Hdf5Node[] Narrow(Hdf5Tree tree, Hdf5Node[] stacks)
    {
        HashSet<long> lengths = [.. tree.All.Where(IsKeys).Select(keys => keys.ListLength)];
        return Array.FindAll(stacks, stack => lengths.Contains(stack.Dimensions[0])) is [_, ..] keyed ? keyed : stacks;
    }

    /// <summary>The keys beside any link to the frames, or else those in their entry that belong to no other frames.</summary>
    /// <param name="tree">The file.</param>
    /// <param name="data">The frames.</param>
    /// <param name="count">How many they are.</param>
    /// <param name="mustFit">Whether keys of another number that mark any flats or darks are an error, wherever they lie.</param>
    public static Hdf5Node? Find(Hdf5Tree tree, Hdf5Node data, int count, bool mustFit)
    {
        Hdf5File file = tree.File;
        Hdf5Node? keys = tree.All.Where(IsKeys).FirstOrDefault(list => FramesBeside(list)?.Identity == data.Identity);
        if (keys is null)
        {
            Hdf5Node[] loose = [.. tree.Around(data).Where(IsKeys).Where(list => !(FramesBeside(list)?.Dimensions.Length >= 3))];
            Hdf5Node[] fitting = [.. loose.Where(list => list.ListLength == count).DistinctBy(list => list.Identity)];
            if (fitting.Skip(1).Any(list => !Hdf5Stack.ReadList(file, list).SequenceEqual(Hdf5Stack.ReadList(file, fitting[0]))))
                throw BadFile.Because(file.Path, $"its lists of keys for {data.Path} disagree{Hdf5Tree.Choices(fitting)}");
            keys = fitting.FirstOrDefault() ?? loose.FirstOrDefault(list => mustFit && MarksOthers(list));
        }

        if (keys is null)
            return null;

        // The entry's data group links to the detector's frames and keys, but not to its finer list.
        bool isInPlot = keys.Parent!.Name == "data";
        Hdf5Node? inDetector = isInPlot ? file.Find(keys.Parent.Parent, "instrument/detector/" + FinerName) : null;
        return inDetector ?? file.Find(keys.Parent, FinerName) ?? file.Find(keys.Parent, keys.Name);

        Hdf5Node? FramesBeside(Hdf5Node list) => file.Child(list.Parent, "data");

        bool MarksOthers(Hdf5Node list) => Hdf5Stack.ReadList(file, list).Any(key => key != ProjectionKey);
    }

    public static ScanParts Split(Hdf5File file, ScanParts parts, Hdf5Node list)
    {
        ImageStack frames = Rearrangement.Views(parts.Projections, AxisOrder.ViewRowChannel);
        double[] keys = Hdf5Stack.ReadList(file, list);
        if (keys.Length != frames.Frames)
            throw BadFile.Because(file.Path, $"{list.Path} has {keys.Length} keys for {frames.Frames} frames");
        int others = keys.Count(key => key is not (ProjectionKey or FlatKey or DarkKey));
        return parts with
        {
            Projections = Select(ProjectionKey)
                ?? throw BadFile.Because(file.Path, $"{list.Path} marks no frame as a projection"),
            Flats = Select(FlatKey),
            Darks = Select(DarkKey),
            KeyedFrames = (frames.Frames, With(ProjectionKey)),
            Notes = others == 0 ? [] : [$"Frames that {list.Name} marks as invalid or for alignment are left out: {others}."],
        };

        int[] With(int key) => [.. Enumerable.Range(0, keys.Length).Where(frame => keys[frame] == key)];

        FrameSelection? Select(int key) => With(key) is { Length: > 0 } chosen ? new(frames, chosen) : null;
    }

    private static bool IsKeys(Hdf5Node node) => node.Name is Name or FinerName && node.Item is not { IsGroup: true };
}
