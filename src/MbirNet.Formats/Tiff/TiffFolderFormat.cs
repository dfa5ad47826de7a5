using MbirNet.Formats.Scans;
using MbirNet.Formats.Stacks;

namespace MbirNet.Formats.Tiff;

/// <summary>Any folder that no other format claims.</summary>
/// <param name="notes">What is to be said of the folder in any case.</param>
internal sealed class TiffFolderFormat(params string[] notes) : FormatReader
{
    public override string? Label => null;

    public override bool RecognisesFolder(string folder) => true;

    public override ImageStack OpenStack(string path, StackOptions options)
    {
        var folder = new TiffFolder(path, excluded: [], views => ListedAngles(path, new(), views));
        return TiffFolderStack.Open(path, folder.Main, [.. notes, .. folder.Notes, .. folder.NoteOfCalibrationFiles()]);
    }

    public override ScanParts OpenScan(ScanInput input)
    {
        var folder = new TiffFolder(
            input.Path, [input.Options.Flats, input.Options.Darks], views => ListedAngles(input.Path, input.Options, views));
        return new(input.Own(TiffFolderStack.Open(input.Path, folder.Main, [.. notes, .. folder.Notes])))
        {
            Flats = input.Options.Flats is null ? Fields(folder.Flats) : null,
            Darks = input.Options.Darks is null ? Fields(folder.Darks) : null,
        };

        ImageStack? Fields(List<string> files) => files.Count > 0 ? input.Own(TiffFolderStack.Open(input.Path, files, [])) : null;
    }

    private static double[]? ListedAngles(string path, ScanFileOptions options, int views)
    {
        try
        {
            RecordedAngles? list = options.AnglesFile is { } file
                ? RecordedAngles.Read(file, options.AnglesDataset, views)
                : RecordedAngles.ReadBeside(path, views);
            return list?.Values.Length == views && list.Values.All(double.IsFinite) ? list.Values : null;
        }
        catch (InvalidDataException)
        {
            // A faulty list is reported when the angles are asked for, and only then.
            return null;
        }
    }
}
