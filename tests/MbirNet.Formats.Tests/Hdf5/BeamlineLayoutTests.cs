using MbirNet.Formats.Tests.Stacks;

namespace MbirNet.Formats.Tests.Hdf5;

/// <summary>One scan of three views at 0°, 60° and 120°, as different beamlines store it.</summary>
public sealed class BeamlineLayoutTests(BeamlineLayoutTests.Files files) : IClassFixture<BeamlineLayoutTests.Files>
{
    private static readonly int[] Rows = [0, 1, 2, 3, 4];

    [PythonTheory]
    [InlineData("start-and-step")]
    [InlineData("theta-of-zeros")]
    [InlineData("named-axis")]
    [InlineData("omegas")]
    [InlineData("axes-of-a-volume")]
    [InlineData("any-angle-unit")]
    [InlineData("pre-and-post")]
    [InlineData("views-last")]
    [InlineData("keyed-exchange")]
    [InlineData("keys-in-own-group")]
    [InlineData("two-detectors")]
    [InlineData("mapping")]
    [InlineData("milliradians")]
    [InlineData("latin-degrees")]
    [InlineData("fxi")]
    [InlineData("phase")]
    [InlineData("als")]
    [InlineData("als-range")]
    [InlineData("dectris")]
    public void Views_flats_darks_and_angles_are_found_unaided(string name)
    {
        using var scan = ScanFile.Open(files[name + ".h5"]);
        Assert.Equal(Ramp.Values(105), Ramp.Flat(scan.ReadRows(Rows)));
        Assert.Equal(Ramp.Values(70, 1000), Ramp.Flat(scan.ReadFlats(Rows)));
        Assert.Equal(Ramp.Values(35, 500), Ramp.Flat(scan.ReadDarks(Rows)));
        Assert.Equal(
            [0, 60, 120],
            scan.ReadAngles()!.Angles.Radians.ToArray().Select(angle => Math.Round(double.RadiansToDegrees(angle), 9)));
        Assert.Empty(scan.Notes);
    }

    [PythonTheory]
    [InlineData("levels")]
    [InlineData("levels-and-zeros")]
    public void Recorded_levels_stand_for_frames_that_were_not_taken(string name)
    {
        using var scan = ScanFile.Open(files[name + ".h5"]);
        Assert.Equal(Enumerable.Repeat(4000f, 35), Ramp.Flat(scan.ReadFlats(Rows)));
        Assert.Equal(Enumerable.Repeat(100f, 35), Ramp.Flat(scan.ReadDarks(Rows)));
    }

    [PythonFact]
    public void Shifts_and_a_flat_of_zeros_are_not_passed_over_in_silence()
    {
        using var scan = ScanFile.Open(files["noted.h5"]);
        Assert.Null(scan.Flats);
        Assert.Collection(
            scan.Notes, note => Assert.StartsWith("data_white is a single frame of zeros", note),
            note => Assert.StartsWith("data_shift_x records shifts of the views over a range of 3,", note));
    }

    [PythonFact]
    public void Keys_split_a_single_sinogram()
    {
        using var scan = ScanFile.Open(files["keyed-sinogram.h5"]);
        Assert.Equal(Ramp.Values(21), Ramp.Flat(scan.ReadRows([0])));
        Assert.Equal(Ramp.Values(7, 1000), Ramp.Flat(scan.ReadFlats([0])));
    }

    [PythonTheory]
    [InlineData("corrected", null)]
    [InlineData("two-stacks", "second")]
    [InlineData("gain-map", null)]
    [InlineData("line-integrals", null)]
    public void Flats_are_not_guessed_for_views_that_may_not_need_them(string name, string? dataset)
    {
        using var scan = ScanFile.Open(files[name + ".h5"], new() { Stack = new() { Dataset = dataset } });
        Assert.Null(scan.Flats);
    }

    [PythonFact]
    public void The_order_of_axes_that_is_given_replaces_that_of_the_file()
    {
        using var scan = ScanFile.Open(files["views-last.h5"], new() { Axes = AxisOrder.RowChannelView });
        Assert.Equal(Ramp.Values(105), Ramp.Flat(scan.ReadRows(Rows)));
    }

    [PythonFact]
    public void Keys_of_another_number_that_mark_only_projections_are_passed_over()
    {
        using var scan = ScanFile.Open(files["stray-keys.h5"]);
        Assert.Equal(Ramp.Values(105), Ramp.Flat(scan.ReadRows(Rows)));
    }

    [PythonFact]
    public void A_file_of_flats_alone_serves_as_flats()
    {
        using var scan = ScanFile.Open(files["levels.h5"], new() { Flats = files["only-flats.h5"] });
        Assert.Equal(Ramp.Values(70, 1000), Ramp.Flat(scan.ReadFlats(Rows)));
    }

    [PythonTheory]
    [InlineData("only-flats", "its images are flats or darks")]
    [InlineData("stack-and-previews", "/views (3 × 5 × 7), /previews")]
    [InlineData("lost-views", "/img_tomo is a link that cannot be followed: gone.h5")]
    [InlineData("lost-flats", "/img_bkg is a link that cannot be followed: gone.h5")]
    [InlineData("too-few-keys", "5 keys for 6 frames")]
    [InlineData("lost-frames", "4 views were planned and 3 stored")]
    [InlineData("furlongs", "furlong")]
    public void What_would_give_a_wrong_scan_is_refused(string name, string cause) => Assert.Contains(
        cause,
        Assert.Throws<InvalidDataException>(() =>
        {
            using var scan = ScanFile.Open(files[name + ".h5"]);
            scan.ReadAngles();
        }).Message);

    public sealed class Files() : Hdf5Files("""
        views, flats, darks = ramp(3, 5, 7, dtype='u2'), ramp(2, 5, 7, dtype='u2') + 1000, ramp(1, 5, 7, dtype='u2') + 500
        theta, gone = np.array([0., 60, 120]), h5py.ExternalLink('gone.h5', 'data')
        frames, keys, all_theta = np.concatenate([darks, flats, views]), np.array([2, 1, 1, 0, 0, 0]), np.r_[0, 0, 0, theta]
        def write(name, *parts):
            "A name with @ is an attribute, and None leaves a dataset out."
            with h5py.File(name + '.h5', 'w') as f:
                for place, value in {place: value for part in parts for place, value in part.items()}.items():
                    if '@' in place:
                        f[place.split('@')[0]].attrs[place.split('@')[1]] = value
                    elif value is not None:
                        f[place] = value
        def under(group, **members): return {f'{group}/{name}': value for name, value in members.items()}

        exchange = under('exchange', data=views, data_white=flats, data_dark=darks)
        rotation = under('process/acquisition/rotation', rotation_start=[0.], rotation_step=60., num_angles=[3])
        levels = {'process/acquisition/dark_fields/dark_field_value': [100],
                  'process/acquisition/flat_fields/flat_field_value': 4000.}
        write('start-and-step', exchange, rotation)
        write('theta-of-zeros', exchange, rotation, {'exchange/theta': theta * 0})
        write('lost-frames', exchange, rotation, under('process/acquisition/rotation', num_angles=[4]))
        write('named-axis', exchange, {'exchange/z': theta, 'exchange/data@axes': 'z:y:x'})
        write('axes-of-a-volume', exchange, {'exchange/theta': theta, 'exchange/data@axes': 'z:x:y'})
        write('any-angle-unit', exchange, {'exchange/theta': theta, 'exchange/theta@units': 'NX_ANGLE'})
        write('line-integrals', {'sino': np.float32(views) / 100, 'flat_mean': flats[0], 'dark': darks})
        write('omegas', exchange, {'omegas': np.radians(theta), 'exchange/theta_white': theta[::-1]})
        write('pre-and-post', exchange,
              under('exchange', theta=theta, data_white=None, data_white_pre=flats[0], data_white_post=flats[1:]))
        write('views-last', {place: np.moveaxis(value, 0, 2) for place, value in exchange.items()}, {'exchange/theta': theta},
              {place + '@axes': 'y:x:theta' for place in exchange})
        write('keyed-exchange', under('exchange', data=frames, image_key=keys, theta=all_theta))
        write('levels', {'exchange/data': views}, levels)
        write('levels-and-zeros', under('exchange', data=views, data_white=darks * 0, data_dark=darks * 0), levels)
        write('noted', exchange, under('exchange', data_white=darks * 0, data_shift_x=[-1, 0, 2], data_shift_y=[0, 0, 0]))

        nexus = {'entry/instrument/pco/data': frames, 'entry/instrument/image_key/image_key': keys,
                 'entry/sample/rotation_angle': all_theta, 'entry@NX_class': 'NXentry'}
        write('keys-in-own-group', nexus)
        write('two-detectors', nexus, {'entry/instrument/webcam/data': views[:2]})
        write('stray-keys', {'entry/camera/images': views, 'entry/other/image_key': np.zeros(9)})
        write('too-few-keys', nexus, {'entry/instrument/image_key/image_key': keys[1:]})
        write('mapping', under('entry/camera', data=frames[:, None], image_key=keys[:, None]),
              {'entry/stage/theta': all_theta[:, None]})
        write('milliradians', nexus,
              {'entry/sample/rotation_angle': 1000 * np.radians(all_theta), 'entry/sample/rotation_angle@units': 'mrad'})
        write('latin-degrees', nexus, {'entry/sample/rotation_angle@units': np.bytes_(b'\xb0')})
        write('furlongs', nexus, {'entry/sample/rotation_angle@units': 'furlong'})
        write('keyed-sinogram', under('entry', data=np.vstack([flats[0, 0], ramp(3, 7)]), image_key=[1, 0, 0, 0]))
        write('phase', {'entry/instrument/sample/data': views, 'entry/instrument/bright_field/data': flats,
                        'entry/instrument/dark_field/data': darks, 'entry/sample/rotation_angle': theta})

        fxi = dict(img_tomo=views, img_bkg=flats, img_dark=darks, angle=theta, img_bkg_avg=flats[:1] + 1, img_dark_avg=darks + 1)
        write('fxi', fxi)
        write('lost-views', fxi, dict(img_tomo=gone))
        write('lost-flats', fxi, dict(img_bkg=gone))
        write('only-flats', dict(flats=flats))
        write('corrected', dict(normalized=views, flats=flats))
        write('gain-map', under('entry/data', data=views, data_000001=views[:2], data_000002=views[2:]),
              {'entry/instrument/detector/flatfield': flats[0]})
        write('stack-and-previews', {'views': views, 'previews/1.tif': views[0], 'previews/2.tif': views[1]})
        write('two-stacks', dict(first=views, second=views, flats=flats))

        als = {**{f'rock/rock_0000_{i + 9}.tif': view[None] for i, view in enumerate(views)}, 'rock/rockdrk_0000_0002.tif': darks,
               'rock/rockbak_0000_0000.tif': flats[:1], 'rock/rockbak_0000_0002.tif': flats[1:]}
        write('als', als, {f'rock/rock_0000_{i + 9}.tif@rot_angle': f'{angle:f}' for i, angle in enumerate(theta)})
        write('als-range', als, {'rock@arange': '120.000000', 'rock@nangles': '3'})
        write('part1', dict(data=frames[:4]))
        write('part2', dict(data=frames[4:]))
        write('dectris', {f'entry/data/data_00000{i}': h5py.ExternalLink(f'part{i}.h5', 'data') for i in (1, 2)},
              {'entry/instrument/image_key': keys, 'entry/sample/goniometer/omega': all_theta})
        """);
}
