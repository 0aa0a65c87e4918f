"""Layers, mattes, ProRes, depth and names."""

import shutil

import av
import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stylecam import Style, StylecamError, stylize_video
from stylecam.offline.video import job
from tests.media.footage import heard_beeps, make_video
from tests.media.test_exr import rgb, write_exr
from tests.offline.video.test_video import load, save
from tests.pictures import difference, shifted, terrain

FRAMES = [shifted(terrain(256, 48), 2 * step, 0) for step in range(4)]
INK, SPOT = (250, 20, 200), np.s_[10:30, 40:80]
LEFT = np.tile(np.uint8(255) * (np.arange(256) < 128), (48, 1))


def stroke(opacity=255):
    key = np.zeros((48, 256, 4), np.uint8)
    key[SPOT] = (*INK, opacity)
    return key


def over(layer, frame):
    alpha = layer[..., 3:] / 255
    return alpha * layer[..., :3] + (1 - alpha) * frame


def read_prores(path):
    with av.open(path) as video:
        decoder = video.streams.video[0].codec_context
        assert (decoder.name, decoder.codec_tag, decoder.color_trc) == ("prores", "ap4h", 13)
        return [frame.to_ndarray(format="rgba64le") / 257 for frame in video.decode(video=0)], decoder.pix_fmt


@pytest.fixture
def paint(tmp_path):
    def run(key=255 - FRAMES[0], footage=None, output="out", **options):
        footage = footage or save(tmp_path / "in", FRAMES)
        stylize_video(footage, tmp_path / output, keyframes=save(tmp_path / "keys", [key]), **options)
        return tmp_path / output

    return run


def test_a_layer_has_the_strokes_own_colour_and_opacity_and_follows_the_picture(paint):
    last = load(paint(stroke(128), layer=True))[-1]
    assert_allclose(last[13:27, 49:83], np.broadcast_to((*INK, 128), (14, 34, 4)), atol=2)
    assert not last[:, 90:].any()
    assert not last[:, :43].any()


def test_a_flattened_keyframe_gives_the_same_layer(paint):
    flattened = over(stroke(), FRAMES[0]).astype(np.uint8)
    assert_array_equal(load(paint(flattened, layer=True)), load(paint(stroke(), layer=True)))


def test_a_layer_over_the_footage_looks_like_the_painted_video(tmp_path, starry):
    options = {"strength": 0.7, "keep_colors": True, "matte": save(tmp_path / "matte", [LEFT]) / "0.png"}
    for name in ("layer", "whole"):
        stylize_video(save(tmp_path / "in", FRAMES[:2]), tmp_path / name, starry, layer=name == "layer", **options)
    layer, whole = load(tmp_path / "layer")[1], load(tmp_path / "whole")[1]
    assert_allclose(over(layer, FRAMES[1]), whole, atol=2)
    assert_allclose(layer[..., 3], 0.7 * LEFT, atol=1)


@pytest.mark.parametrize("kind", ["folder", "opacity", "video"])
def test_paint_goes_where_each_frames_matte_says(paint, tmp_path, kind):
    mattes = [np.full_like(LEFT, 255), LEFT, 255 - LEFT, 0 * LEFT]
    if kind == "video":
        make_video(matte := tmp_path / "matte.mp4", [cv2.merge([each] * 3) for each in mattes])
    else:
        matte = save(
            tmp_path / "matte", mattes if kind == "folder" else [np.dstack([0 * FRAMES[0], m]) for m in mattes]
        )
    for result, frame, each in zip(load(paint(matte=matte)), FRAMES, mattes, strict=True):
        assert difference(result, np.where(each[..., None], 255 - frame, frame)) < 2


def test_an_interrupted_job_goes_on_with_the_right_mattes_unless_they_have_changed(paint, tmp_path, monkeypatch):
    def stop(done, total):
        if done == total:
            raise KeyboardInterrupt

    monkeypatch.setattr(job, "_CHECKPOINT", 3)
    matte = save(tmp_path / "matte", [LEFT, LEFT, LEFT, 0 * LEFT])
    for mattes, notice in (({}, "going on from frame 3"), ({0: 255 - LEFT}, "other options or inputs")):
        shutil.rmtree(tmp_path / "out", ignore_errors=True)
        with pytest.raises(KeyboardInterrupt):
            paint(matte=matte, progress=stop)
        with pytest.warns(UserWarning, match=notice):
            assert_array_equal(load(paint(matte=save(matte, mattes)))[3], FRAMES[3])


def test_prores_holds_the_layer_and_the_sound(paint, tmp_path, monkeypatch):
    monkeypatch.setattr(job, "_CHECKPOINT", 2)
    make_video(footage := tmp_path / "in.mp4", FRAMES, rate=5, beeps=[0.3])
    frames, layout = read_prores(path := paint(stroke(128), footage, "out.mov", layer=True, codec="prores"))
    assert (len(frames), layout[:7]) == (4, "yuva444")
    assert_allclose(frames[0][SPOT], stroke(128)[SPOT], atol=2)
    assert frames[-1][:, 90:, 3].max() == 0
    assert heard_beeps(path) == pytest.approx([0.3], abs=0.01)


def test_prores_has_alpha_only_if_some_frame_has(paint, tmp_path):
    frames, layout = read_prores(paint(output="out.mov", codec="prores"))
    assert layout[:6] == "yuv444"
    assert difference(frames[0][..., :3], 255 - FRAMES[0]) < 0.7
    footage = save(tmp_path / "cut-out", [FRAMES[0], np.dstack([FRAMES[1], LEFT])])
    frames, _ = read_prores(paint(footage=footage, output="out.mov", codec="prores"))
    assert_allclose([frame[..., 3] for frame in frames], [0 * LEFT + 255, LEFT], atol=0.5)


@pytest.mark.parametrize("kind", ["png", "tif", "exr", "mov"])
def test_what_is_left_unpainted_of_deep_footage_keeps_its_depth(paint, tmp_path, kind):
    ramp = np.tile(np.linspace(30000, 34000, 256).astype(np.uint16)[:, None], (48, 1, 3)) + np.uint16([0, 4000, 9000])
    (footage := tmp_path / "deep").mkdir()
    if kind == "exr":
        write_exr(footage / "0.exr", rgb(((ramp / 65535 + 0.055) / 1.055) ** 2.4), "<f4")
    else:
        cv2.imwrite(footage / f"0.{kind.replace('mov', 'png')}", ramp[..., ::-1])
    if kind == "mov":
        footage = paint(0 * stroke(), footage, "deep.mov", codec="prores")
    result = cv2.imread(paint(stroke(), footage) / "000000.png", cv2.IMREAD_UNCHANGED)[..., ::-1]
    assert (result[SPOT] == np.multiply(INK, 257)).all()
    error = result[:, 90:] - ramp[:, 90:].astype(float)
    assert np.abs(error).max() < (257 if kind == "mov" else 2)
    assert error.std(axis=1).max() < 50  # rounding to 8 bits would make it 74


def test_a_folders_frames_can_keep_their_names(paint, tmp_path):
    footage = save(tmp_path / "named", {f"sh010.{n:04d}": frame for n, frame in enumerate(FRAMES[:2])})
    assert sorted(path.name for path in paint(footage=footage, keep_names=True).iterdir()) == [
        "sh010.0000.png",
        "sh010.0001.png",
    ]
    (footage / "SH010.0001.jpg").write_bytes(b"")
    with pytest.raises(StylecamError, match="under the same name as SH010"):
        paint(footage=footage, keep_names=True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"output": "out.mp4", "layer": True}, "no transparency for a layer"),
        ({"output": "out.mp4", "codec": "prores"}, r"must end in \.mov"),
        ({"output": "out.mp4", "keep_names": True}, "frames have no names"),
        ({"codec": "prores"}, "takes no codec"),
        ({"codec": "vp9"}, "h264"),
        ({"layer": True, "background": "navy"}, "takes no background"),
        ({"matte": "short"}, "has 2 frames and .* has 4"),
        ({"matte": "short/1.png"}, "nothing would be painted"),
        ({"matte": "missing.png"}, "missing.png: no such file"),
        ({"matte": "short/0.png", "output": "short"}, "holds an input"),
    ],
)
def test_what_cannot_be_done_is_refused_before_any_work(paint, tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    save(tmp_path / "short", [LEFT, 0 * LEFT])
    with pytest.raises(StylecamError, match=cause):
        paint(**options)
    assert {path.name for path in tmp_path.iterdir()} == {"in", "keys", "short"}


def test_a_layer_from_a_painting_over_has_only_the_marks(tmp_path):
    style = Style(over(stroke(), FRAMES[0]).astype(np.uint8), painted_from=FRAMES[0])
    stylize_video(save(tmp_path / "in", FRAMES[:2]), tmp_path / "out", style, layer=True)
    last = load(tmp_path / "out")[-1]
    assert difference(last[14:26, 46:76], np.broadcast_to((*INK, 255), (12, 30, 4))) < 5
    assert not last[:, 100:].any()
