using MbirNet.Formats.Scans;
using MbirNet.Formats.Stacks;
using MbirNet.Formats.Tiff;
using MbirNet.Scans;

namespace MbirNet.Formats.Scanners;

/// <summary>
/// A cone-beam scanner that saves a text of parameters beside numbered TIFF files. Its folder stands for the text.
/// </summary>
internal abstract class ScannerFormat : FormatReader
{
    public override bool IsKnownByEnding => true;

    /// <summary>The scanner's maker, as the format is called once a scan is open.</summary>
    protected abstract string Maker { get; }

    /// <summary>Reads a parameter file, or the one in a folder. It opens no image.</summary>
    public ScannerRecord Read(string path) =>
        BadFile.Guard(path, () => Directory.Exists(path) ? ReadInFolder(Choose(path)) : ReadParameters(path));

    public override bool RecognisesFolder(string folder)
    {
        string[] candidates = Candidates(folder);
        return candidates.Length > 0 && (!TiffFolder.HoldsSeries(folder) || candidates.Any(MayHaveViews));
    }

    public override ImageStack OpenStack(string path, StackOptions options) =>
        OrPlain(path, () => OpenViews(path, Read(path)), (plain, _) => plain.OpenStack(path, options));

    public override ScanParts OpenScan(ScanInput input) => OrPlain(input.Path, () => OpenRecorded(input), (plain, fault) =>
    {
        ScanParts parts = plain.OpenScan(input);
        return parts with { FindAngles = () => RecordedAngles.ReadBeside(input.Path, parts.Projections.Frames) ?? throw fault };
    });

    protected abstract ScannerRecord ReadParameters(string path);

    /// <summary>How the views of a parameter file are named, whatever else it says or lacks. They are not counted.</summary>
    protected abstract NumberedImages ImagesOf(string path);

    /// <summary>Reads the parameter file that was chosen to stand for its whole folder.</summary>
    protected virtual ScannerRecord ReadInFolder(string path) => ReadParameters(path);

    /// <summary>The parameter files in a folder, one for each scan.</summary>
    protected virtual string[] Candidates(string folder) => [.. FilesIn(folder)];

    /// <summary>
    /// A folder whose parameters cannot be used still holds images. Their fault then stops only those who need its angles.
    /// </summary>
    private static T OrPlain<T>(string path, Func<T> recorded, Func<FormatReader, InvalidDataException, T> plain)
    {
        try
        {
            return recorded();
        }
        catch (InvalidDataException fault) when (Directory.Exists(path) && TiffFolder.HoldsSeries(path))
        {
            try
            {
                return plain(new TiffFolderFormat($"{fault.Message} The folder is read as plain images."), fault);
            }
            catch (InvalidDataException)
            {
                throw fault;
            }
        }
    }

    private ScanParts OpenRecorded(ScanInput input)
    {
        ScannerRecord record = Read(input.Path);
        ImageStack views = input.Own(OpenViews(input.Path, record));
        record = StackedCircles.Orient(record, views);
        return new(views)
        {
            Flats = record switch
            {
                { WhiteLevel: { } aim, IsWhiteLevelNominal: true } =>
                    new UniformFrame(() => (float)AirLevel.Measure(views, aim), views.Shape),
                { WhiteLevel: { } level } => new UniformFrame((float)level, views.Rows, views.Columns),
                _ => null,
            },
            HoldsCounts = true,
            FindAngles = record.ReadAngles,
            Geometry = record.Geometry,
            IsCenterKnown = false,
            IsCenterApproximate = record.Geometry.CenterOffset != 0,
            Pixel = new(record.Geometry.ChannelPitch, record.Geometry.RowPitch, Depth: null, LengthUnits.Millimetre),
            Notes = record.Notes,
        };
    }

    // A folder of reconstructed slices often holds a copy of the parameters, and is still a plain stack.
    private bool MayHaveViews(string parameters)
    {
        try
        {
            return ImagesOf(parameters).Exist;
        }
        catch (InvalidDataException)
        {
            // Opening then says what is wrong with it.
            return true;
        }
    }

    private string Choose(string folder)
    {
        string[] candidates = Candidates(folder);
        string[] filled = candidates.Length > 1 ? [.. candidates.Where(MayHaveViews)] : [];
        return (filled.Length > 0 ? filled : candidates) is [var only]
            ? only
            : throw BadFile.Because(folder, $"the folder holds several scans; give one of {BadFile.List(candidates)}");
    }

    private TiffFolderStack OpenViews(string path, ScannerRecord record)
    {
        string[] files = [.. record.Images.SelectMany(images => images.Files(record.Files[0]))];
        var views = TiffFolderStack.Open(path, files, record.Notes, $"{Maker} scan", record.Files);
        ConeBeam cone = record.Geometry;
        return (views.Frames, views.Rows, views.Columns) == (cone.Views, cone.Rows, cone.Channels)
            ? views
            : throw BadFile.Because(
                record.Files[0],
                $"it describes {cone.Views} × {cone.Rows} × {cone.Channels} values, and the images hold {views.Shape}");
    }
}
