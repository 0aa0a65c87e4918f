"""WCT with the files that it names, and the workers' device."""

import shutil
import sys

import numpy as np
import pytest

from stylecam import StylecamError, stylize, stylize_dataset
from stylecam.engine.settings import Settings
from stylecam.methods.table import WCT
from stylecam.models.wct import BUNDLED
from stylecam.offline.dataset import local
from stylecam.offline.dataset.job import DatasetJob
from stylecam.offline.dataset.recipe import Recipe
from stylecam.offline.dataset.settings import DatasetSettings
from stylecam.system.devices import Request
from tests.cli.conftest import hardware, stylecam  # noqa: F401
from tests.kernels.cuda.conftest import _no_gpu_chosen_yet, card  # noqa: F401
from tests.offline.dataset.folders import contents, manifest, picture, save
from tests.pictures import terrain

# ruff: noqa: F811

LEFT = np.tile(np.uint8([255, 0]).repeat(16), (32, 1))


@pytest.fixture
def hills(tmp_path):
    save(tmp_path / "in/hills.png", terrain(96, 32))
    return tmp_path / "in"


def test_wct_paints_in_each_style_what_stylize_does(given, hills, starry, tanguy, tmp_path):
    output = tmp_path / "out"
    assert stylize_dataset(hills, output, [tanguy, starry], method="wct", min_likeness=-1) == {"kept": 2}
    for item, style in zip(manifest(output), [tanguy, starry], strict=True):
        expected = stylize(picture(output, item, "photo"), style, method="wct", seed=item["seed"])
        assert np.array_equal(picture(output, item, "painted"), expected)


def test_masked_paintings_are_one_style_and_a_mask_is_known_by_what_it_holds(given, stylecam, hills, tmp_path):
    line = "dataset in -o out --method wct --levels 1 --style harvest --style pere-tanguy --min-likeness -1 --mask"
    for name, mask in {"left.png": LEFT, "same.png": LEFT, "right.png": ~LEFT}.items():
        save(tmp_path / name, mask)
    assert stylecam(f"{line} left.png").status == 0
    assert [item["style"] for item in manifest(tmp_path / "out")] == ["harvest-pere-tanguy"]
    assert "1 were done before" in stylecam(f"{line} same.png").said[-1]
    assert "was made with other settings (mask" in stylecam(f"{line} right.png").said[-1]


def test_a_cluster_is_sent_the_masks_and_the_networks(given, hills, starry, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("cv2.setNumThreads", lambda count: None)  # the worker is a thread of this process
    monkeypatch.setenv("STYLECAM_THREADS", "1")
    own = shutil.copytree(BUNDLED, tmp_path / "own")
    save(own / "mask.png", LEFT)
    method = WCT.with_settings(levels=(1,), mask=(str(own / "mask.png"),), model=str(own))
    recipe = Recipe.of([starry], method, Settings(), DatasetSettings(min_likeness=-1))
    assert DatasetJob(hills, tmp_path / "here", recipe, Request("cpu")).run().counts == {"kept": 1}

    def take_them_away(done, total):
        shutil.rmtree(own, ignore_errors=True)

    quiet = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    quiet["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, processes=False, local_directory=tmp_path, **quiet) as cluster:
        address = cluster.scheduler_address
        DatasetJob(hills, tmp_path / "there", recipe, Request("cpu"), scheduler=address, progress=take_them_away).run()
    assert contents(tmp_path / "there") == contents(tmp_path / "here")


def test_a_gpu_is_used_if_it_is_asked_for_and_gives_the_same_bytes(given, card, starry, tmp_path):
    save(tmp_path / "in/hills.png", terrain(256, 24))
    stylize_dataset(tmp_path / "in", tmp_path / "cpu", starry, method="split-match", min_likeness=-1)
    assert not card.launches
    options = {"method": "split-match", "device": "cuda", "min_likeness": -1}
    assert stylize_dataset(tmp_path / "in", tmp_path / "gpu", starry, **options) == {"kept": 1}
    assert card.launches["pass_messages"]
    assert contents(tmp_path / "gpu") == contents(tmp_path / "cpu")


def test_with_no_gpu_cuda_is_one_line_and_no_folder_and_auto_says_why_once(
    given, stylecam, hills, tmp_path, monkeypatch
):
    monkeypatch.setitem(sys.modules, "cupy", None)
    line = "dataset in -o out --style harvest --style pere-tanguy --method split-match --min-likeness -1 --device"
    (refusal,) = stylecam(f"{line} cuda").said
    assert refusal.startswith("stylecam: cannot use the GPU: CuPy is not installed")
    assert not (tmp_path / "out").exists()
    notice, summary = stylecam(f"{line} auto").said
    assert notice.startswith("stylecam: using the CPU: CuPy is not installed")
    assert "2 of 2 pairs kept" in summary


def test_a_worker_that_cannot_use_the_gpu_stops_the_run_and_no_item_is_blamed(hills, tanguy, tmp_path, monkeypatch):
    monkeypatch.setattr("stylecam.offline.dataset.job.current", lambda family: None)
    monkeypatch.setattr(local, "_PROGRAM", "import sys; sys.modules['cupy'] = None" + local._PROGRAM)
    with pytest.raises(StylecamError, match="cannot use the GPU: CuPy is not installed"):
        stylize_dataset(hills, tmp_path / "out", tanguy, device="cuda")
    assert not (tmp_path / "out/manifest.jsonl").exists()


def test_the_help_has_examples_and_leaves_out_the_methods_own_options(stylecam):
    text = stylecam("dataset --help").out
    assert "stylecam dataset faces" in text
    assert ("--scheduler" in text, "--levels" in text) == (True, False)
