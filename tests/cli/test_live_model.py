"""`stylecam live --model`."""

import shutil

import pytest

from stylecam.models.wct import BUNDLED, WctNetworks
from tests.media.footage import make_video, read_video
from tests.pictures import terrain


def test_live_paints_with_the_networks_in_the_folder(stylecam, tmp_path, monkeypatch):
    def decode(networks, *given):
        used.add(networks.folder.name)
        return usual(networks, *given)

    used, usual = set(), WctNetworks.decode
    monkeypatch.setattr(WctNetworks, "decode", decode)
    shutil.copytree(BUNDLED, "own-networks")
    make_video(tmp_path / "in.mp4", [terrain(96, 64)] * 2)
    line = "live --source in.mp4 --method wct --model own-networks --every-frame --record out.mp4 --device cpu"
    assert stylecam(line).status == 0
    assert (used, len(read_video(tmp_path / "out.mp4"))) == ({"own-networks"}, 2)


@pytest.mark.parametrize(
    ("options", "cause"),
    [("--method wct --model nowhere", "nowhere: no such folder"), ("--model .", "--model is for --method wct")],
)
def test_a_fault_is_one_line_and_nothing_is_recorded(stylecam, tmp_path, options, cause):
    result = stylecam(f"live {options}")
    assert (result.status > 0, [cause in line for line in result.said]) == (True, [True])
    assert list(tmp_path.iterdir()) == []
