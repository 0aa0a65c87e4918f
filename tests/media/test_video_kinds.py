"""Videos as phones, camcorders and browsers save them."""

import io
import os
import sys
from contextlib import closing
from fractions import Fraction

import av
import numpy as np
import PIL.Image
import pytest
from numpy.testing import assert_allclose

from stylecam.errors import StylecamError
from stylecam.media.clip_writers import VideoWriter
from stylecam.media.clips import Clip
from stylecam.media.pixels import Box
from stylecam.media.source import VideoSource
from tests.media.footage import beeping, heard_beeps, make_counting_video, make_video, number_of, numbered, read_video
from tests.media.test_images import PICTURE, QUARTERS, quarters
from tests.media.test_source import numbers, read

NTSC = Fraction(30000, 1001)


def copied(path, warn=pytest.fail, tell=pytest.fail):
    """The video that `stylecam video` makes if the painting changes nothing."""
    clip, output, count = Clip(path), path.with_name("out.mp4"), 0
    writer = VideoWriter(clip, output, path.parent, tell)
    for count, frame in enumerate(clip.frames(warn), 1):
        writer.write(count - 1, frame.image, frame.time)
    writer.secure()
    writer.finish(count)
    return output


def encoded(path, frames, codec="libx264", options=None, **tags):
    """`frames` stored as they are, with `tags` set on the encoder."""
    with av.open(path, "w") as container:
        stream = container.add_stream(codec, 25, options or {"qp": "0"})
        stream.width, stream.height, stream.pix_fmt = frames[0].width, frames[0].height, frames[0].format.name
        for name, value in tags.items():
            setattr(stream.codec_context, name, value)
        for frame in [*frames, None]:
            container.mux(stream.encode(frame))
    return path


def with_sounds(path, tracks, *, seconds=1, video="libx264", options=None):
    """One second of picture. Each track is a codec, a layout, when it beeps, and whether it is the default."""
    with av.open(path, "w", container_options=options) as container:
        picture = container.add_stream(video, 10, width=64, height=48)
        streams = [container.add_stream(codec, 48_000, layout=layout) for codec, layout, *_ in tracks]
        for stream, (*_, default) in zip(streams, tracks, strict=True):
            stream.disposition = av.stream.Disposition.default if default else 0
        for frame in [*(av.VideoFrame.from_ndarray(numbered(n), "rgb24") for n in range(10)), None]:
            container.mux(picture.encode(frame))
        for stream, (_, layout, beep, _) in zip(streams, tracks, strict=True):
            samples = np.tile(beeping(seconds, [beep], 48_000).T, av.AudioLayout(layout).nb_channels)
            sound = av.AudioFrame.from_ndarray(samples.reshape(1, -1), "flt", layout)
            sound.sample_rate, sound.pts = 48_000, 0
            container.mux(stream.encode(sound) + stream.encode(None))
    return path


@pytest.mark.parametrize("degrees", [0, 90, 180, -90])
@pytest.mark.parametrize("mirrored", [False, True])
def test_a_phones_turn_and_mirror_are_applied_and_not_passed_on(tmp_path, degrees, mirrored):
    stored = np.ascontiguousarray(np.rot90(PICTURE[:, ::-1] if mirrored else PICTURE, -degrees // 90))
    path = make_video(tmp_path / "a.mov", [stored], prepare=lambda s: s.set_display_rotation(degrees, hflip=mirrored))
    with av.open(copied(path)) as result:
        (frame,) = result.decode(video=0)
    assert (frame.width, frame.height, frame.rotation) == (48, 32, 0)
    assert_allclose(quarters(frame.to_ndarray(format="rgb24")), QUARTERS, atol=6)


@pytest.mark.parametrize("box", [None, Box((24, 24)), Box((25, 25)), Box((96, 96), enlarge=True)])
@pytest.mark.parametrize(
    "layout",
    ["yuv420p", "yuvj420p", "yuvj422p", "nv12", "yuyv422", "uyvy422", "yuv444p", "yuv420p10le", "bgr24", "gbrp"],
)
def test_every_pixel_format_gives_the_same_colours_at_any_size(tmp_path, layout, box):
    colours = np.array([[[255, 0, 0], [0, 0, 255]], [[255, 255, 255], [200, 60, 30]]], np.uint8)
    frame = av.VideoFrame.from_ndarray(colours.repeat(16, 0).repeat(24, 1), "rgb24")
    frame = frame.reformat(format=layout, dst_color_range=2 if "j" in layout else 1)
    path = encoded(tmp_path / "a.avi", [frame], "mjpeg") if "j" in layout else None
    (found,) = read(path or encoded(tmp_path / "a.nut", [frame], "rawvideo"), box)
    assert_allclose(quarters(found.image), colours, atol=3)


def test_an_odd_size_is_read_whole_and_written_with_one_more_row(tmp_path):
    frame = av.VideoFrame.from_ndarray(numbered(77, (65, 47)), "rgb24").reformat(format="yuv420p")
    path = encoded(tmp_path / "a.webm", [frame], "libvpx-vp9", {"lossless": "1"})
    assert_allclose(read(path)[0].image, numbered(77, (65, 47)), atol=1)
    ((_, image),) = read_video(copied(path))
    assert (image.shape, number_of(image)) == ((48, 66, 3), 77)


def hdr_pixel(path, curve, luma):
    frame = av.VideoFrame(64, 48, "yuv420p10le")
    for plane, value in zip(frame.planes, (round(64 + 876 * luma), 512, 512), strict=True):
        plane.update(value.to_bytes(2, "little") * (plane.buffer_size // 2))
    return read(encoded(path, [frame], colorspace=9, color_primaries=9, color_trc=curve, color_range=1))[0].image[9, 9]


@pytest.mark.parametrize(("curve", "grey", "white"), [(16, 0.38, 0.58), (18, 0.38, 0.75)], ids=["PQ", "HLG"])
def test_hdr_keeps_its_middle_tones_and_its_highlights_apart(tmp_path, curve, grey, white):
    # BT.2408 puts a grey card at 26 nits and paper at 203: 108 of 255, with a gamma of 2.4.
    levels = [hdr_pixel(tmp_path / "a.mp4", curve, luma) for luma in (0, grey, white, white + 0.08, 1)]
    assert_allclose(levels[:2], [[0] * 3, [108] * 3], atol=2)
    assert 220 < levels[2][1] < levels[3][1] - 8 < levels[4][1] - 10


def test_a_pixel_shape_set_by_the_container_is_applied(tmp_path):
    def widen(stream):
        stream.codec_context.sample_aspect_ratio = Fraction(2)

    path = make_video(tmp_path / "a.mp4", [numbered(77)], prepare=widen)
    path.write_bytes(path.read_bytes().replace(b"pasp\0\0\0\2\0\0\0\1", b"pasp\0\0\0\3\0\0\0\2"))
    assert read(path)[0].image.shape == (48, 96, 3)


@pytest.mark.parametrize("order", ["tff", "bff"])
def test_interlaced_video_has_no_combs_and_loses_no_frame(tmp_path, order):
    def bar(place):
        image = np.zeros((48, 128, 3), np.uint8)
        image[:, place : place + 16] = 255
        return image

    woven, late = [bar(16 * n) for n in range(6)], slice(order == "tff", None, 2)
    for n, image in enumerate(woven):
        image[late] = bar(16 * n + 8)[late]
    graph = av.filter.Graph()
    source = graph.add_buffer(width=128, height=48, format="yuv420p", time_base=Fraction(1, 25))
    graph.link_nodes(source, graph.add("setfield", order), graph.add("buffersink")).configure()
    fields = []
    for n, image in enumerate(woven):
        frame = av.VideoFrame.from_ndarray(image, "rgb24").reformat(format="yuv420p")
        frame.pts = n
        graph.vpush(frame)
        fields.append(graph.vpull())
    frames = read(encoded(tmp_path / "a.ts", fields, options={"crf": "5", "flags": "+ildct"}))
    assert [frame.time for frame in frames] == pytest.approx(np.arange(6) / 25)
    for n, frame in enumerate(frames):
        assert np.abs(frame.image - bar(16 * n).astype(int)).mean() < 4  # 16 as it is stored


def test_a_size_change_in_mid_stream_keeps_the_first_size_and_the_sound(tmp_path):
    parts = [make_counting_video(tmp_path / f"{w}.ts", 30, (w, w * 3 // 4), beeps=[0.5]) for w in (64, 128)]
    (tmp_path / "both.ts").write_bytes(b"".join(part.read_bytes() for part in parts))
    frames = read_video(output := copied(tmp_path / "both.ts"))
    assert [(number_of(image), image.shape) for _, image in frames] == [(n % 30, (48, 64, 3)) for n in range(60)]
    assert heard_beeps(output) == pytest.approx([0.5, 1.5], abs=0.005)


@pytest.mark.parametrize("ending", ["mp4", "mkv", "ts"])
def test_uneven_times_and_a_late_start_keep_their_sound(tmp_path, ending):
    times = [0, 0.04, 0.05, 0.3, 0.34, 0.9]
    output = copied(make_counting_video(tmp_path / f"a.{ending}", 6, times=times, start=3600, beeps=[0.3]))
    assert [time for time, _ in read_video(output)] == pytest.approx(times, abs=0.002)
    assert heard_beeps(output) == pytest.approx([0.3], abs=0.005)


@pytest.mark.parametrize("ending", ["mp4", "mkv"])
def test_a_whole_video_gives_its_times_without_being_decoded_again(tmp_path, monkeypatch, ending):
    times = [n / 30 + n % 3 / 200 for n in range(80)]
    clip = Clip(make_video(tmp_path / f"a.{ending}", [numbered(1)] * 80, times=times))
    with av.open(clip.path) as container:
        assert container.streams.video[0].codec_context.has_b_frames
    monkeypatch.setattr(VideoSource, "_decoded", None)
    with closing(clip.open()) as source:
        assert list(source.times(whole=True)) == pytest.approx(times, abs=0.001)


def test_ten_minutes_at_29_97_do_not_drift_from_the_sound(tmp_path):
    count, marks = 17_982, [30, 9000, 17_950]
    with av.open(tmp_path / "a.mkv", "w") as container:
        video = container.add_stream("rawvideo", NTSC, width=16, height=16)
        audio = container.add_stream("pcm_s16le", 8000, layout="mono")
        for number in range(count):
            packet = av.Packet(bytes([235 if number in marks else 16]) * 256 + b"\x80" * 128)
            packet.stream, packet.time_base, packet.pts, packet.dts = video, 1 / NTSC, number, number
            container.mux(packet)
            if number % 30 == 0:  # 8008 samples last as long as 30 frames
                beeps = [float((mark - number) / NTSC) for mark in marks]
                sound = av.AudioFrame.from_ndarray(beeping(1.001, beeps, 8000), "flt", "mono")
                sound.sample_rate, sound.pts = 8000, number // 30 * 8008
                container.mux(audio.encode(sound))
    with av.open(output := copied(tmp_path / "a.mkv")) as result:
        flashes = [frame.time for frame in result.decode(video=0) if bytes(frame.planes[0])[0] > 128]
    assert flashes == pytest.approx([float(mark / NTSC) for mark in marks], abs=0.001)
    assert heard_beeps(output) == pytest.approx(flashes, abs=0.003)


@pytest.mark.parametrize("ending", ["mp4", "mkv"])
def test_cover_art_is_not_taken_for_the_video(tmp_path, ending):
    PIL.Image.new("RGB", (320, 320)).save(art := io.BytesIO(), "JPEG")
    with av.open(path := tmp_path / f"a.{ending}", "w") as container:
        cover = container.add_stream("mjpeg", 1, width=320, height=320, pix_fmt="yuvj420p")
        cover.disposition = av.stream.Disposition.attached_pic  # Matroska stores it as a track all the same
        video = container.add_stream("libx264", 10, width=64, height=48)
        packet = av.Packet(art.getvalue())
        packet.stream, packet.pts, packet.dts, packet.time_base = cover, 0, 0, Fraction(1)
        container.mux(packet)
        for frame in [*(av.VideoFrame.from_ndarray(numbered(n), "rgb24") for n in range(5)), None]:
            container.mux(video.encode(frame))
    told = []
    assert [number_of(image) for _, image in read_video(copied(path, tell=told.append))] == list(range(5))
    assert [each.rpartition(": ")[2] for each in told] == [
        "1 cover picture" if ending == "mp4" else "1 other video track"
    ]


def test_sound_that_outlasts_the_picture_is_kept(tmp_path):
    path = with_sounds(tmp_path / "a.mkv", [("flac", "mono", 2.5, True)], seconds=3)
    assert heard_beeps(copied(path)) == pytest.approx([2.5], abs=0.005)


def test_a_browsers_webm_with_no_duration_is_read_to_its_end(tmp_path):
    path = with_sounds(tmp_path / "a.webm", [("libopus", "mono", 0.4, True)], video="libvpx", options={"live": "1"})
    with av.open(path) as container:
        assert container.duration is None
    assert len(Clip(path).numbers) == 10
    frames = read_video(output := copied(path))
    assert [(round(time, 2), number_of(image)) for time, image in frames] == [(n / 10, n) for n in range(10)]
    assert heard_beeps(output) == pytest.approx([0.4], abs=0.01)


def test_a_gif_keeps_its_delays_and_plays_once(tmp_path):
    first, *rest = (PIL.Image.fromarray(numbered(n)) for n in (1, 2, 3))
    first.save(tmp_path / "a.gif", save_all=True, append_images=rest, duration=[100, 500, 40], loop=0)
    frames = read_video(copied(tmp_path / "a.gif"))
    assert [(round(time, 3), number_of(image)) for time, image in frames] == [(0, 1), (0.1, 2), (0.6, 3)]


@pytest.mark.parametrize("name", ["a.mp4", "a.ts", "100%d.png", "a.jpg"])
def test_a_single_frame_is_a_video(tmp_path, name):
    if name.endswith("g"):
        PIL.Image.fromarray(numbered(77)).save(tmp_path / name)
    else:
        make_video(tmp_path / name, [numbered(77)])
    assert [(time, number_of(image)) for time, image in read_video(copied(tmp_path / name))] == [(0, 77)]


def test_a_location_is_not_copied(tmp_path):
    def locate(stream):
        stream.container.metadata["location"] = stream.metadata["location"] = "+48.8584+002.2945/"

    path = make_counting_video(tmp_path / "a.mov", 2, prepare=locate, beeps=[])
    assert b"48.8584" in path.read_bytes()
    with av.open(output := copied(path)) as result:
        assert not [key for each in (result, *result.streams) for key in each.metadata if "loc" in key]
    assert b"48.8584" not in output.read_bytes()


@pytest.mark.parametrize("folder", ["été 絵 100%d #1", *[os.fsdecode(b"caf\xe9")] * (sys.platform == "linux")])
def test_any_folder_name_and_a_wrong_ending_will_do(tmp_path, folder):
    (tmp_path / folder).mkdir()
    path = make_counting_video(tmp_path / "a.mkv", 3).rename(tmp_path / folder / "A.MP4")
    assert numbers(read(copied(path))) == [0, 1, 2]


@pytest.mark.parametrize(
    ("name", "options"),
    [("a.mp4", {"movflags": "faststart"}), ("a.mp4", {"frag_duration": "500000"}), ("a.mkv", {}), ("a.avi", {})],
)
def test_half_a_video_gives_its_frames_and_sound_with_one_warning(tmp_path, name, options):
    path = make_counting_video(tmp_path / name, 120, beeps=[0.5, 1.5, 2.5, 3.5], options=options)
    with av.open(path) as container:
        middle = [packet.pos for packet in container.demux(video=0)][60]
    path.write_bytes(path.read_bytes()[: middle + 12])
    warnings = []
    output = copied(path, warnings.append)
    found = [number_of(image) for _, image in read_video(output)]
    assert found[:20] == list(range(20))
    assert len(found) < 120
    assert heard_beeps(output)[0] == pytest.approx(0.5, abs=0.1 if name == "a.avi" else 0.005)
    assert ["cut short" in warning for warning in warnings] == [True]


def test_an_mp4_that_has_lost_its_index_says_so(tmp_path):
    path = make_counting_video(tmp_path / "a.mp4", 60)
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(StylecamError, match=r"cut short.*index is missing"):
        Clip(path)
