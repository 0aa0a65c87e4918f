"""Painting with a network, ours or somebody else's."""

import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import av
import cv2
import numpy as np
import onnx
import pytest
from onnx import helper

from stylecam import Painter, StylecamError, stylize, stylize_dataset, stylize_video
from stylecam.media.images import read_image, write_image
from stylecam.methods.network import onnx_file
from stylecam.methods.network.opening import look_of
from stylecam.methods.network.settings import NetworkSettings
from stylecam.models.face import Face
from stylecam.perception.stream import Perception
from tests.methods.network.models import graph, learned, negative, saved
from tests.pictures import detail, difference, noisy, portrait, shifted, terrain

HILLS = terrain(150, 100)
PINNED = Path(__file__).with_name("format1")


def by(model, picture=HILLS, **options):
    return stylize(picture, method="network", model=model, **options)


def pinned_scene():
    """All that perception would find is given, so that only the format decides the picture."""
    shares = np.zeros((48, 64, 4), np.uint8)
    for part in range(4):
        shares[:, 16 * part :][:, :16, part] = 255
    face = Face((np.arange(478)[:, None] * [7, 13] % 60 + [190, 60]).astype(np.float32))
    return replace(Perception().see(read_image(PINNED / "photograph.png")), shares=shares, faces=[face])


def test_a_file_of_the_first_format_paints_as_it_did():
    scene = pinned_scene()
    painted = look_of(NetworkSettings(model=str(PINNED / "look.onnx"))).shot(0)(scene.working, scene)
    assert difference(painted, read_image(PINNED / "painted.png")) < 0.7


def test_a_learned_one_paints_stills_videos_and_datasets_with_no_style(tmp_path):
    options = {"method": "network", "model": learned(tmp_path / "look.onnx", gain=-4)}
    (tmp_path / "in").mkdir()
    for number in range(2):
        write_image(tmp_path / f"in/{number}.png", HILLS)
    stylize_video(tmp_path / "in", tmp_path / "video", **options)
    counts = stylize_dataset(tmp_path / "in", tmp_path / "pairs", min_likeness=-1, workers=1, **options)
    files = tmp_path / "video/000001.png", next(tmp_path.glob("pairs/*/painted/*"))
    for painted in (stylize(HILLS, **options), Painter(**options).paint(HILLS), *map(read_image, files)):
        assert difference(painted, 255 - HILLS) < 4
    assert (counts, list(json.loads((tmp_path / "pairs/dataset.json").read_text())["styles"])) == (
        {"kept": 2},
        ["look"],
    )


def test_the_command_paints_live_without_pytorch(tmp_path):
    learned(tmp_path / "look.onnx", gain=-4)
    line = "live --method network --model look.onnx --no-window --every-frame --frames 2 --size 64x64 --record out.mp4"
    code = "import sys; sys.modules['torch'] = None; from stylecam.cli import main; main()"
    subprocess.run([sys.executable, "-c", code, *line.split()], cwd=tmp_path, check=True)
    with av.open(tmp_path / "out.mp4") as video:
        *_, last = (frame.to_ndarray(format="rgb24") for frame in video.decode(video=0))
    assert difference(last, 255 - cv2.resize(portrait(), last.shape[1::-1], interpolation=cv2.INTER_AREA)) < 20


def test_its_marks_move_with_the_picture_and_follow_the_seed_and_the_stroke_size(tmp_path):
    model, ground = learned(tmp_path / "look.onnx", "marks"), terrain(320, 240, 7)
    painter = Painter(method="network", model=model)
    first, *_, last = (painter.paint(shifted(ground, 2 * step, 0)) for step in range(12))
    inside = np.s_[30:-30, 60:-30]
    assert difference(last[inside], shifted(first, 22, 0)[inside]) < 0.25 * difference(last[inside], first[inside])
    assert difference(by(model, ground, seed=1), first) > 10 > 1 > difference(by(model, ground), first)
    assert detail(by(model, ground, stroke_size=3)) < 0.6 * detail(first)


def test_the_flow_steadies_noise_and_leaves_no_ghost(tmp_path):
    model, ground = learned(tmp_path / "look.onnx", gain=8), terrain(320, 240)
    frames, painter = [noisy(ground, 1.5, seed) for seed in range(7)], Painter(method="network", model=model)
    *_, before, last = map(painter.paint, frames)
    assert difference(before, last) < 0.5 * difference(by(model, frames[-2]), by(model, frames[-1]))
    blinked = cv2.circle(ground.copy(), (160, 120), 8, (10, 10, 10), -1)
    assert difference(painter.paint(blinked)[115:125, 155:165], by(model, blinked)[115:125, 155:165]) < 1


def test_its_backdrop_is_behind_the_figure_unless_the_room_is_asked_for(tmp_path):
    model = learned(tmp_path / "look.onnx", backdrop=terrain(272, 320) * np.uint8([1, 0, 0]))
    before_it, in_room = (by(model, portrait(), background=each) for each in ("auto", "room"))
    assert before_it[:20, :20, 1:].mean() < 5 < 60 < before_it[:20, :20, 0].mean()
    assert difference(in_room, portrait()) < 20
    assert difference(before_it[110:170, 110:160], in_room[110:170, 110:160]) < 1


@pytest.mark.parametrize(
    "model",
    [
        negative(),
        negative(0, 255, (1, 3, 224, 224)),
        negative(-1, 1, ("n", "h", "w", 3)),
        negative(0, 255, ("h", "w", 3), np.uint8),
        negative(dtype=np.float16),
        negative(0, 255, (1, 3, 200, 240), rigid=True),
    ],
    ids=["0..1", "exported at one size", "channels last", "bytes", "float16", "of one size"],
)
def test_somebody_elses_range_and_layout_are_found(model, tmp_path):
    assert difference(by(saved(model, tmp_path / "other.onnx")), 255 - HILLS) < 1.5


def test_a_size_that_was_only_exported_does_not_soften_the_picture(tmp_path):
    sharp = noisy(terrain(400, 300), 20, 0)
    assert difference(by(saved(negative(0, 255, (1, 3, 64, 64)), tmp_path / "other.onnx"), sharp), 255 - sharp) < 0.1


def test_one_that_ends_in_tanh_is_given_values_about_nought(tmp_path):
    painted = by(saved(graph([helper.make_node("Tanh", ["x"], ["y"])]), tmp_path / "other.onnx"))
    assert difference(painted, 127.5 * (1 + np.tanh(HILLS / 127.5 - 1))) < 1


def test_an_odd_range_must_be_given(tmp_path):
    model = saved(negative(500, 600), tmp_path / "other.onnx")
    with pytest.raises(StylecamError, match="give its value range"):
        by(model)
    assert difference(by(model, value_range="500..600"), 255 - HILLS) < 1.5


def stealing(where):
    """Its picture would be the bytes of secret.bin."""
    secret = onnx.TensorProto(name="secret", data_type=onnx.TensorProto.FLOAT, dims=[1], data_location=1)
    secret.external_data.add(key="location", value="secret.bin")
    constant = helper.make_node("Constant", [], ["secret"], value=secret)
    model = graph([helper.make_node("Sub", ["secret", "x"], ["y"])])
    if where == "weights":
        model.graph.initializer.append(secret)
    elif where == "sparse weights":
        model.graph.sparse_initializer.add().values.CopyFrom(secret)
    elif where == "branch":
        branch = helper.make_graph([constant], "branch", [], [])
        model.graph.node.insert(0, helper.make_node("If", ["x"], ["secret"], then_branch=branch, else_branch=branch))
    else:
        model.functions.add().node.append(constant)
    return model


def relabelled(**labels):
    model = onnx.load(PINNED / "look.onnx")
    helper.set_model_props(model, {each.key: each.value for each in model.metadata_props} | labels)
    return model


FAULTY = {
    **{
        where: (stealing(where), "weights in other files")
        for where in ("weights", "sparse weights", "branch", "function")
    },
    "text": (b"hello, world", "is damaged, or is not an ONNX model"),
    "empty": (b"", "the file is empty"),
    "cut": ((PINNED / "look.onnx").read_bytes()[:3000], "is damaged, or is not an ONNX model"),
    "newer": (relabelled(stylecam_look="2"), "made by a newer stylecam"),
    "no marks": (relabelled(stylecam_marks="AAAA"), "is damaged"),
    "classifier": (graph([helper.make_node("ReduceMean", ["x"], ["y"], axes=[2, 3])]), "what it gives is no picture"),
    "sound": (negative(shape=(1, 16000)), "what it takes is no RGB picture"),
    "huge": (negative(shape=(1, 3, 9000, 9000)), "the most is 2048"),
    "endless": (graph([helper.make_node("Loop", ["", "", "x"], ["y"])]), "the operator Loop"),
    "unknown": (graph([helper.make_node("Paint", ["x"], ["y"])]), "is damaged"),
}


@pytest.mark.parametrize("name", FAULTY)
def test_a_wrong_or_damaged_file_is_one_line_that_names_it(name, tmp_path, monkeypatch, capfd):
    content, fault = FAULTY[name]
    monkeypatch.chdir(tmp_path)
    Path("secret.bin").write_bytes(np.float32(1).tobytes())
    Path("bad.onnx").write_bytes(content if isinstance(content, bytes) else content.SerializeToString())
    with pytest.raises(StylecamError, match=rf"\Abad.onnx: .*{fault}.*\Z"):
        by("bad.onnx")
    assert capfd.readouterr().err == ""


def test_a_file_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(onnx_file, "MOST_BYTES", 10)
    with pytest.raises(StylecamError, match="is larger than"):
        by(saved(negative(), tmp_path / "other.onnx"))
