"""`--method network` on the command line."""

import shutil
from pathlib import Path

import pytest

from stylecam.media.images import read_image, write_image
from tests.methods.network.models import learned, negative, saved
from tests.pictures import difference, terrain

NETWORK = "--method network --model look.onnx"


@pytest.fixture(autouse=True)
def _files(stylecam):
    Path("in").mkdir()
    write_image("in/0.png", terrain(64, 48))
    learned(Path("look.onnx"), gain=-4)


def test_image_and_video_need_no_style(stylecam):
    saved(negative(2, 4), Path("other.onnx"))
    assert stylecam("image in/0.png --method network --model other.onnx --value-range 2..4 -o out.png").said == []
    assert stylecam(f"video in {NETWORK} -o out").status == 0
    assert max(difference(read_image(each), 255 - terrain(64, 48)) for each in ("out.png", "out/000000.png")) < 4


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("image in/0.png -o out.png", "Missing option '--style'"),
        ("dataset in -o out", "Missing option '--style'"),
        ("image in/0.png --method network -o out.png", "no network was given"),
        ("image in/0.png --style look.onnx -o out.png", "look.onnx: is a network, not a painting"),
        (f"image in/0.png {NETWORK} --value-range 0..1 -o out.png", "takes no value range"),
        (f"image in/0.png {NETWORK} --value-range 1 -o out.png", "the value range must be like 0..1"),
        (f"live {NETWORK} --style harvest --record out.mp4", "takes no style"),
        (f"video in {NETWORK} --style harvest -o out", "takes no style"),
        (f"dataset in {NETWORK} --style harvest -o out", "takes no style"),
        (f"dataset in {NETWORK} --save guides -o out", "is a network, and FaceStyle needs a painting"),
        ("live --method network --model none.onnx --record out.mp4", "none.onnx: no such file"),
        (f"live {NETWORK} --stats look.onnx", "is also an input"),
    ],
)
def test_a_mistake_is_one_line_and_no_file(stylecam, line, message):
    result = stylecam(line)
    assert result.status != 0
    assert [message in each for each in result.said] == [True]
    assert not list(Path().glob("out*"))


def test_a_dataset_knows_its_network_by_its_content(stylecam):
    line = "dataset in --method network --min-likeness -1 --workers 1 -o pairs --model"
    assert stylecam(f"{line} look.onnx").status == 0
    Path("moved").mkdir()
    shutil.copy("look.onnx", "moved")
    assert "1 were done before" in stylecam(f"{line} moved/look.onnx").said[-1]
    learned(Path("look.onnx"))
    assert "was made with other settings" in stylecam(f"{line} look.onnx").said[-1]
