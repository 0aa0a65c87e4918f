import shutil
from pathlib import Path

import av
import numpy as np
import PIL.Image
import pytest
from numpy.testing import assert_allclose

from stylecam.media.mp4 import Mp4Writer
from stylecam.media.sound import RATE, Sound
from stylecam.offline.video import job
from tests.pictures import difference, frames_of, shifted, terrain

TIMES = [0, 0.04, 0.08, 0.2, 0.24, 0.4, 0.44, 0.48]
BEEP = 0.25


@pytest.fixture
def footage(stylecam):
    """Of an uneven rate, with a beep, and a keyframe."""
    writer, picture = Mp4Writer(Path("in.mp4"), (256, 128), 25, 0, sound=True), terrain(256, 128)
    for n, time in enumerate(TIMES):
        writer.write_frame(shifted(picture, n, 0), time)
    writer.write_sound(Sound(np.tile(np.sin(np.arange(RATE // 10, dtype=np.float32) / 8) / 2, (2, 1)), BEEP))
    writer.close()
    for folder, names in (
        ("keys", ["0.png"]),
        ("late", ["0.png", "8.png"]),
        ("twice", ["1.png", "01.jpg"]),
        ("odd", ["a.png"]),
    ):
        Path(folder).mkdir()
        for name in names:
            PIL.Image.fromarray(255 - picture).save(Path(folder, name))
    Path("empty").mkdir()
    Path("keys/._0.png").write_text("a Mac's leftover")


def test_the_result_has_the_inputs_timestamps_and_sound(stylecam, footage, monkeypatch):
    monkeypatch.setattr(job, "_CHECKPOINT", 3)
    assert stylecam("video in.mp4 --keyframes keys -o out.mp4").status == 0
    with av.open("out.mp4") as result:
        assert_allclose([frame.time for frame in result.decode(video=0)], TIMES, atol=1e-3)
        assert result.streams.video[0].codec_context.color_trc == 13  # sRGB's
    with av.open("out.mp4") as result:
        sound = np.concatenate([frame.to_ndarray()[0] for frame in result.decode(audio=0)])
    assert np.argmax(np.abs(sound) > 0.2) / RATE == pytest.approx(BEEP, abs=0.005)
    assert difference(frames_of("out.mp4", 256)[-1], 255 - frames_of("in.mp4", 256)[-1]) < 4


def test_size_rate_interval_and_flow_have_their_effects(stylecam, footage):
    assert stylecam("video in.mp4 --keyframes keys -o frames --size 101x101").status == 0
    assert [PIL.Image.open(path).size for path in Path("frames").iterdir()] == [(101, 50)] * len(TIMES)
    results = []
    for options in ("", "--flow deepflow", "--interval 0.1"):
        assert stylecam(f"video frames --style harvest --method quilt --fps 10 -o out.mp4 {options}").status == 0
        results.append(frames_of("out.mp4", 256)[-1])
    with av.open("out.mp4") as result:
        assert_allclose([frame.time for frame in result.decode(video=0)], np.arange(8) / 10, atol=1e-3)
    assert min(difference(results[0], other) for other in results[1:]) > 0.1


@pytest.mark.parametrize(
    ("options", "way"), [("", "on every frame"), ("--interval 1", "for keyframes"), ("--flow dis", "for keyframes")]
)
def test_auto_paints_every_frame_unless_an_option_of_keyframes_is_named(stylecam, footage, options, way):
    result = stylecam(f"video in.mp4 --style harvest -o out.mp4 {options}")
    assert result.status == 0
    assert f"stylecam: using strokes {way}: it suits any painting" in result.said


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("in.mp4 --keyframes late -o out.mp4", "8.png: there is no frame 8 in in.mp4, which runs from 0 to 7"),
        ("in.mp4 --keyframes twice -o out.mp4", "is for the same frame as"),
        ("in.mp4 --keyframes odd -o out.mp4", "a.png: a keyframe's name must hold its frame's number"),
        ("in.mp4 --keyframes empty -o out.mp4", "empty: has no pictures in it"),
        ("in.mp4 --keyframes gone -o out.mp4", "gone: no such folder"),
        ("in.mp4 --keyframes keys -o in.mp4", "in.mp4: is also an input"),
        ("in.mp4 --keyframes keys -o keys", "keys: holds an input"),
        ("late --keyframes keys -o late/../late", "holds an input"),
        ("in.mp4 --keyframes keys -o out.avi", "must end in one of .mp4"),
        ("in.mp4 --keyframes keys -o no/such", "there is no folder no"),
        ("gone.mp4 --style harvest -o out.mp4", "gone.mp4: no such file"),
        ("in.mp4 --style harvest --method facestyle -o out.mp4", "no face was found in the painting"),
        ("in.mp4 -o out.mp4", "give either --style or --keyframes"),
        ("in.mp4 --keyframes keys --method quilt -o out.mp4", "--method does not go with --keyframes"),
        ("in.mp4 --keyframes keys --unpainted paint -o out.mp4", "--unpainted does not go with --keyframes"),
        ("in.mp4 --style harvest --method texture --interval 2 -o out.mp4", "--interval does not go with"),
        ("in.mp4 --style harvest --method strokes --flow deepflow -o out.mp4", "--flow does not go with"),
        ("in.mp4 --style harvest --interval 0 -o out.mp4", "the keyframe interval must be a number"),
        ("in.mp4 --style harvest --fps 30 -o out.mp4", "a video keeps its own timing"),
    ],
)
def test_what_cannot_be_done_is_one_line_and_changes_nothing(stylecam, footage, line, message):
    def everything():
        return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}

    shutil.copy("in.mp4", "out.mp4")
    before, result = everything(), stylecam(f"video {line}")
    assert result.status != 0
    assert len(result.said) == 1
    assert message in result.said[0]
    assert everything() == before


@pytest.mark.parametrize("command", ["image", "video"])
def test_the_help_is_short_and_gives_examples(stylecam, command):
    short, whole = stylecam(f"{command} --help").out, stylecam(f"{command} --help-all").out
    assert len(short.splitlines()) <= 40
    assert f"stylecam {command} " in short.partition("Examples:")[2]
    assert ["--min-patch" in text for text in (short, whole)] == [False, True]
