import functools
import http.server
import socket
import threading
from contextlib import closing
from fractions import Fraction
from itertools import islice
from pathlib import Path
from types import SimpleNamespace

import av
import numpy as np
import pytest

from stylecam.errors import StylecamError
from stylecam.media import opening
from stylecam.media.opening import open_source
from stylecam.media.packets import device_packets
from stylecam.media.pixels import Box
from stylecam.media.sound import RATE, Soundtrack
from stylecam.media.source import Kind
from tests.media.footage import make_counting_video, make_video, number_of, numbered

CLIPS = Path(__file__).parents[3] / "shared" / "media" / "clips"


def read(name, box=None, warn=pytest.fail):
    with closing(open_source(str(name), box)) as source:
        return list(source.frames(warn))


def numbers(frames):
    return [number_of(frame.image) for frame in frames]


def test_frames_come_in_order_with_their_own_times_counted_from_zero(tmp_path):
    times = [0, 0.04, 0.05, 0.3, 0.34]
    frames = read(make_counting_video(tmp_path / "a: 100%d 絵.mkv", 5, times=times, start=12))
    assert numbers(frames) == [0, 1, 2, 3, 4]
    assert [frame.time for frame in frames] == pytest.approx(times, abs=0.001)


@pytest.mark.parametrize("turns", [1, 2, 3])
def test_rotation_is_applied_before_fitting(tmp_path, turns):
    upright = np.zeros((128, 64, 3), np.uint8)
    upright[:32, :32] = 255
    stored = np.ascontiguousarray(np.rot90(upright, -turns))
    path = make_video(tmp_path / "a.mp4", [stored], prepare=lambda stream: stream.set_display_rotation(90 * turns))
    (frame,) = read(path, Box((100, 64)))
    np.testing.assert_allclose(frame.image, upright[::2, ::2], atol=12)


def test_wide_pixels_are_made_square(tmp_path):
    def widen(stream):
        stream.codec_context.sample_aspect_ratio = Fraction(2)

    (frame,) = read(make_video(tmp_path / "a.mp4", [numbered(77)], prepare=widen))
    assert frame.image.shape == (48, 128, 3)
    assert number_of(frame.image) == 77


@pytest.mark.parametrize(
    ("box", "shape"),
    [(Box((33, 33)), (25, 33, 3)), (Box((640, 640)), (48, 64, 3)), (Box((640, 640), enlarge=True), (480, 640, 3))],
)
def test_frames_are_fitted_and_enlarged_only_on_request(tmp_path, box, shape):
    assert read(make_counting_video(tmp_path / "a.mp4", 1), box)[0].image.shape == shape


def test_shrinking_averages_fine_stripes_away(tmp_path):
    stripes = np.zeros((192, 256, 3), np.uint8)
    stripes[:, ::4] = 240
    (frame,) = read(make_video(tmp_path / "a.mp4", [stripes]), Box((64, 64)))
    np.testing.assert_allclose(frame.image, 60, atol=5)


@pytest.mark.parametrize("box", [None, Box((32, 32))])
@pytest.mark.parametrize(
    ("red", "blue", "tag", "full", "height"),
    [
        (0.299, 0.114, 6, False, 48),
        (0.299, 0.114, 6, True, 48),
        (0.2126, 0.0722, 1, False, 48),
        (0.2126, 0.0722, 1, True, 48),
        (0.299, 0.114, 2, False, 48),
        (0.2126, 0.0722, 2, False, 720),
    ],
    ids=["601", "601 full", "709", "709 full", "untagged SD", "untagged HD"],
)
def test_colours_are_right_in_every_matrix_and_range(tmp_path, red, blue, tag, full, height, box):
    r, g, b = colour = (200, 60, 30)
    luma = red * r + (1 - red - blue) * g + blue * b
    chroma = np.array([(b - luma) / (2 - 2 * blue), (r - luma) / (2 - 2 * red)])
    values = [luma, *(128 + chroma)] if full else [16 + luma * 219 / 255, *(128 + chroma * 224 / 255)]
    with av.open(tmp_path / "a.mp4", "w") as container:
        stream = container.add_stream("libx264", 30, {"qp": "0"}, width=height * 4 // 3, height=height)
        stream.codec_context.colorspace, stream.codec_context.color_range = tag, 1 + full
        frame = av.VideoFrame(stream.width, height, "yuv420p")
        for plane, value in zip(frame.planes, values, strict=True):
            plane.update(bytes([round(value)]) * plane.buffer_size)
        container.mux(stream.encode(frame) + stream.encode(None))
    np.testing.assert_allclose(read(tmp_path / "a.mp4", box)[0].image[9, 9], colour, atol=3)


def test_pq_video_is_tone_mapped(tmp_path):
    # (200, 60, 30) as BT.2020 in ten bits, with white at 203 nits. Read as ordinary video it is a dull (122, 82, 57).
    with av.open(tmp_path / "a.mp4", "w") as container:
        stream = container.add_stream("libx264", 30, {"qp": "0"}, width=64, height=48, pix_fmt="yuv420p10le")
        codec = stream.codec_context
        codec.colorspace, codec.color_primaries, codec.color_trc, codec.color_range = 9, 9, 16, 1
        frame = av.VideoFrame(64, 48, "yuv420p10le")
        for plane, value in zip(frame.planes, (378, 447, 584), strict=True):
            plane.update(value.to_bytes(2, "little") * (plane.buffer_size // 2))
        container.mux(stream.encode(frame) + stream.encode(None))
    np.testing.assert_allclose(read(tmp_path / "a.mp4")[0].image[9, 9], (200, 60, 30), atol=8)


def test_an_avi_with_reordered_frames_is_evenly_timed(tmp_path):
    with av.open(tmp_path / "a.avi", "w") as container:
        stream = container.add_stream("libx264", 25, {"x264-params": "bframes=3:b-adapt=0"}, width=64, height=48)
        for _ in range(12):
            container.mux(stream.encode(av.VideoFrame.from_ndarray(numbered(1), "rgb24")))
        container.mux(stream.encode(None))
    assert [frame.time for frame in read(tmp_path / "a.avi")] == pytest.approx(np.arange(12) / 25)


def test_a_size_change_in_mid_stream_is_followed(tmp_path):
    parts = [make_counting_video(tmp_path / f"{size[0]}.ts", 5, size) for size in [(64, 48), (96, 32)]]
    (tmp_path / "both.ts").write_bytes(b"".join(part.read_bytes() for part in parts))
    frames = read(tmp_path / "both.ts")
    assert [frame.image.shape[1] for frame in frames] == [64] * 5 + [96] * 5
    assert np.diff([frame.time for frame in frames]) == pytest.approx(1 / 30, abs=0.001)


def test_repeating_carries_time_forward(tmp_path):
    with closing(open_source(str(make_counting_video(tmp_path / "a.mp4", 4)))) as source:
        frames = list(islice(source.frames(pytest.fail, repeat=True), 10))
    assert numbers(frames) == [0, 1, 2, 3, 0, 1, 2, 3, 0, 1]
    assert [frame.time for frame in frames] == pytest.approx(np.arange(10) / 30, abs=0.001)


def test_a_truncated_video_gives_what_can_be_read_and_a_warning(tmp_path):
    path = make_counting_video(tmp_path / "a.mp4", 200, options={"movflags": "faststart"})
    path.write_bytes(path.read_bytes()[:-2000])
    warnings = []
    found = numbers(read(path, warn=warnings.append))
    assert found[:20] == list(range(20))
    assert len(found) < 200
    assert ["cut short" in warning for warning in warnings] == [True]


def sound_only(path):
    with av.open(path, "w", format="wav") as container:
        frame = av.AudioFrame.from_ndarray(np.zeros((1, 4800), np.int16), "s16", "mono")
        frame.sample_rate = 48_000
        container.mux(container.add_stream("pcm_s16le", layout="mono").encode(frame))


@pytest.mark.parametrize(
    ("name", "make", "cause"),
    [
        ("a.mp4", lambda path: None, "no such file"),
        ("a.mp4", Path.mkdir, "is a folder"),
        ("a.mp4", Path.touch, "empty"),
        ("a.mp4", lambda path: path.write_text("hello"), "not a video"),
        ("a.txt", lambda path: path.write_text("hello\n" * 500), "not a video"),
        ("a.wav", sound_only, "no video"),
        ("a.y4m", lambda path: path.write_text("YUV4MPEG2 W12000 H9000 F30:1\n"), "too large"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(tmp_path, name, make, cause):
    make(tmp_path / name)
    with pytest.raises(StylecamError, match=f"{name}: .*{cause}"):
        read(tmp_path / name)


def test_a_device_that_says_try_again_is_waited_for():
    again, stream = av.error.BlockingIOError(11, "again"), av.open("sine", format="lavfi").streams[0]
    first, second = islice(stream.container.demux(), 2)
    answers = iter([again, first, again, second])

    def demux():
        for answer in answers:
            if isinstance(answer, Exception):
                raise answer
            yield answer

    assert [bytes(each) for each in device_packets(SimpleNamespace(demux=demux, format=stream.container.format))] == [
        bytes(first),
        bytes(second),
    ]


def test_sound_that_nobody_takes_is_forgotten():
    soundtrack = Soundtrack()
    for second in range(100):
        frame = av.AudioFrame.from_ndarray(np.zeros((2, RATE), np.float32), "fltp", "stereo")
        frame.sample_rate = RATE
        soundtrack.add(frame, second)
    assert [sound.time for sound in soundtrack.take(until=1000)] == list(range(70, 100))


@pytest.fixture
def web_folder(tmp_path):
    """The loopback address at which `tmp_path` is served."""
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
def listener(monkeypatch):
    monkeypatch.setattr(opening, "PATIENCE", 1.0)
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield server


def test_a_video_on_a_server_is_read_like_a_file(tmp_path, web_folder):
    make_counting_video(tmp_path / "a.mkv", 20)
    with closing(open_source(f"http://{web_folder}/a.mkv")) as source:
        assert source.kind is Kind.FILE
        assert numbers(source.frames(pytest.fail)) == list(range(20))


def test_a_missing_url_is_reported_without_its_password(web_folder):
    with pytest.raises(StylecamError, match=rf"^http://{web_folder}/a\.mkv: .*404"):
        open_source(f"http://me:secret@{web_folder}/a.mkv?token=secret")


def test_a_live_stream_is_read_until_it_stalls(tmp_path, listener):
    data = make_counting_video(tmp_path / "a.ts", 120).read_bytes()
    connections = []

    def serve():
        connections.append(listener.accept()[0])
        connections[0].sendall(data)

    threading.Thread(target=serve, daemon=True).start()
    frames = []
    with closing(open_source(f"tcp://127.0.0.1:{listener.getsockname()[1]}")) as source, connections[0]:
        assert source.kind is Kind.STREAM
        with pytest.raises(StylecamError, match="sent nothing"):
            frames.extend(source.frames(pytest.fail))
    assert numbers(frames)[:100] == list(range(100))


def test_a_server_that_never_answers_is_given_up(listener):
    with pytest.raises(StylecamError, match="no answer within 1 seconds"):
        open_source(f"http://127.0.0.1:{listener.getsockname()[1]}/")


@pytest.mark.skipif(not CLIPS.is_dir(), reason="../shared/media is absent")
@pytest.mark.parametrize(("clip", "shape"), [("face_then_cut_hevc.mov", (90, 160)), ("two_people.gif", (90, 160))])
def test_real_footage_is_read_without_complaint(clip, shape):
    frames = read(CLIPS / clip, Box((160, 160)))
    with av.open(CLIPS / clip) as container:
        assert len(frames) == sum(packet.size > 0 and not packet.is_discard for packet in container.demux(video=0))
    assert {frame.image.shape[:2] for frame in frames} == {shape}
