"""`--device` and `stylecam doctor`."""

import os
import re
import sys
from types import ModuleType, SimpleNamespace
from unittest.mock import MagicMock, Mock

import av
import numpy as np
import pytest

from stylecam.doctor import Diagnosis, State, benchmark, gpu, machine, runtime
from stylecam.engine.renderer import Renderer
from stylecam.kernels.cuda.card import Card
from stylecam.media.images import read_image, write_image
from stylecam.models import wct
from stylecam.models.runtime import onnx_runtime
from stylecam.style.builtin import SAMPLE
from tests.cli.conftest import hardware, stylecam  # noqa: F401
from tests.pictures import frames_of, likeness, terrain

# ruff: noqa: F811

SYNTH = "synth -style a.png -guide a.png b.png -searchvoteiters 1 -patchmatchiters 1"


@pytest.fixture
def no_cupy(monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)


@pytest.fixture
def pictures(tmp_path):
    for seed, name in enumerate(("a.png", "b.png")):
        write_image(tmp_path / name, terrain(32, 24, seed))


@pytest.fixture
def report(stylecam, monkeypatch):
    """Runs the doctor, at sizes that suit the shim, and gives its status and a state and text for each topic."""
    monkeypatch.setattr(gpu, "SIZES", [(16, 17)])
    for name, value in {"SIZE": (256, 144), "WARMING": 1, "FRAMES": 2}.items():
        monkeypatch.setattr(benchmark, name, value)
    monkeypatch.setitem(sys.modules, "pyvirtualcam", None)

    def run():
        result = stylecam("doctor")
        return result.status, {line[9:29].strip(): (line[:8].strip(), line[30:]) for line in result.out.splitlines()}

    return run


@pytest.mark.parametrize(
    "line",
    [
        "live --no-window --record o.mp4 --device cuda",
        "image a.png --style harvest -o o.png --device cuda",
        f"video {SAMPLE} --style harvest -o o.mp4 --device cuda",
        "texture --style harvest -o o.png --device cuda",
        "guides a.png --style pere-tanguy -o o --device cuda",
        f"{SYNTH} -output o.png --device cuda",
        f"{SYNTH} -output o.png -backend cuda",
    ],
    ids=lambda line: line.split()[0],
)
def test_cuda_with_no_gpu_is_one_line_and_no_file(stylecam, no_cupy, pictures, tmp_path, line):
    result = stylecam(line)
    assert (result.status, len(result.said)) == (1, 1)
    assert result.said[0].startswith("stylecam: cannot use the GPU: CuPy is not installed")
    assert list(tmp_path.glob("o*")) == []


def test_auto_by_name_says_why_it_uses_the_cpu(stylecam, no_cupy, pictures):
    result = stylecam(f"{SYNTH} -output o.png --device auto")
    assert result.status == 0
    assert [line.startswith("stylecam: using the CPU: CuPy is not installed") for line in result.said] == [True]


def test_the_kernels_use_a_gpu_if_it_is_asked_for(stylecam, card, pictures, tmp_path):
    assert stylecam(f"{SYNTH} -output cpu.png -backend cpu").status == 0
    assert stylecam(f"{SYNTH} -output cpu.png").status == 0
    assert not card.launches
    assert stylecam(f"{SYNTH} -output gpu.png -backend cuda").said == []
    assert card.launches["propose"] > 8
    np.testing.assert_array_equal(read_image(tmp_path / "gpu.png"), read_image(tmp_path / "cpu.png"))


def test_running_out_of_gpu_memory_loses_no_frame_of_a_recording(stylecam, card, monkeypatch, tmp_path):
    paint, devices = Renderer.paint, []

    def paint_and_squeeze(renderer, scene):
        if len(devices) == 3:
            card.room = 0
        painted = paint(renderer, scene)
        devices.append(renderer._begun_for[1].name)
        return painted

    monkeypatch.setattr(Renderer, "paint", paint_and_squeeze)
    options = "--method quilt --size 256x256 --every-frame --frames 6 --no-window --record o.mp4 --device cuda"
    result = stylecam(f"live --source {SAMPLE} {options}")
    assert result.status == 0
    assert [line for line in result.said if "GPU" in line] == [
        "stylecam: the GPU is out of memory; going on with the CPU"
    ]
    assert devices == ["cuda"] * 3 + ["cpu"] * 3
    recorded = frames_of(tmp_path / "o.mp4", 256)
    assert [likeness(frame, recorded[0]) > 0.8 for frame in recorded] == [True] * 6


def test_the_doctor_gives_a_remedy_for_each_thing_missing(report, no_cupy):
    status, findings = report()
    assert (status, findings["encoders"]) == (0, ("ok", "H.264 and AAC"))
    for topic, remedy in {"camera": "--source", "virtual camera": "--virtual-camera", "GPU": "--cuda12"}.items():
        assert findings[topic][0] == "missing"
        assert remedy in findings[topic][1]


def test_the_doctor_opens_a_camera(report, no_cupy, hardware):
    hardware.add_linux_camera(0)
    assert report()[1]["camera"][0] == "ok"


def test_the_doctor_fails_without_an_encoder(report, no_cupy, monkeypatch):
    monkeypatch.setattr(av, "codecs_available", {"aac"})
    status, findings = report()
    assert (status, findings["encoders"][0]) == (1, "FAILED")
    assert "no H.264" in findings["encoders"][1]


def test_the_doctor_names_the_virtual_camera_or_its_drivers_remedy(monkeypatch):
    camera = Mock(side_effect=[MagicMock(device="/dev/video20"), RuntimeError("no device")])
    monkeypatch.setitem(sys.modules, "pyvirtualcam", SimpleNamespace(Camera=camera))
    monkeypatch.setattr("stylecam.media.devices.SYSTEM", "linux")
    assert machine.virtual_camera() == Diagnosis(State.OK, "virtual camera", "/dev/video20")
    assert "modprobe v4l2loopback" in machine.virtual_camera().text


@pytest.mark.parametrize(
    ("cpu_build", "state", "text"),
    [
        ("1.0", State.FAILED, "onnxruntime 1.0 and onnxruntime-gpu 2.0 overwrite"),
        ("1.0+empty", State.OK, "onnxruntime-gpu"),
    ],
)
def test_two_runtimes_clash_unless_one_is_the_placeholder(monkeypatch, cpu_build, state, text):
    versions = {"onnxruntime": cpu_build, "onnxruntime-gpu": "2.0"}
    monkeypatch.setattr(runtime, "distributions", lambda name: [SimpleNamespace(version=versions[name])])
    finding = runtime.installed()
    assert (finding.state, finding.text.startswith(text)) == (state, True)
    assert ("pip uninstall" in finding.text) == (state is State.FAILED)


@pytest.mark.parametrize("left", [None, ModuleType("onnxruntime")], ids=["nothing", "an empty folder"])
def test_a_runtime_that_was_half_removed_is_one_line_and_has_a_remedy(stylecam, monkeypatch, left):
    monkeypatch.setitem(sys.modules, "onnxruntime", left)
    for module in ("stylecam.doctor.runtime", "stylecam.models.runtime"):
        monkeypatch.setattr(f"{module}.onnx_runtime", onnx_runtime.__wrapped__)
    wct.wct_networks.cache_clear()
    result = stylecam("texture --style harvest -o o.png")
    assert result.said == ["stylecam: ONNX Runtime does not load; see `stylecam doctor`"]
    assert "pip uninstall" in runtime.installed().text


@pytest.mark.parametrize(
    ("processor", "features", "text"),
    [("x86_64", {"avx2": True}, "AVX2"), ("x86_64", {"avx2": False}, "no AVX2"), ("arm64", {}, "NEON")],
)
def test_the_doctor_names_the_vector_instructions(monkeypatch, processor, features, text):
    monkeypatch.setattr(machine.platform, "machine", lambda: processor)
    monkeypatch.setattr(machine.llvm, "get_host_cpu_features", lambda: features)
    assert machine.vectors().text.startswith(text)


def test_on_a_gpu_the_doctor_compares_every_family_and_times_both_devices(either, report):
    status, findings = report()
    assert status == 0
    assert [findings[f"{family} kernels"][0] for family in ("live", "offsets", "synthesis", "patches")] == ["ok"] * 4
    assert findings["WCT networks"][0] == "ok"
    for device in ("cuda", "cpu"):
        assert re.fullmatch(
            r"[\d.]+ frames a second at 256x144; in ms, flow .*; a WCT keyframe \d+", findings[f"speed on {device}"][1]
        )


def test_the_doctor_names_a_wrong_kernel_and_times_nothing(card, report):
    card.edit = lambda code: code.replace("spread > SEAM", "spread > 99 * SEAM")
    status, findings = report()
    assert (status, findings["offsets kernels"][0], findings["live kernels"][0]) == (1, "FAILED", "ok")
    assert "offsets.carry by" in findings["offsets kernels"][1]
    assert "speed on cuda" not in findings


@pytest.mark.parametrize(("major", "extra", "is_told"), [(12, "12", True), (12, "13", False), (9, "12", False)])
def test_the_doctor_says_that_cuda_12_has_no_code_for_the_newest_cards(card, monkeypatch, major, extra, is_told):
    card.capability = major, 0
    monkeypatch.setattr(gpu, "distributions", lambda name: [name] * (name == f"cupy-cuda{extra}x"))
    monkeypatch.setattr(gpu, "warm_up", Mock(side_effect=KeyboardInterrupt))  # before the comparisons
    findings = []
    with pytest.raises(KeyboardInterrupt):
        findings.extend(gpu.card(print))
    assert ["--cuda13" in each.text for each in findings] == [False] + [True] * is_told


@pytest.mark.parametrize(("user", "in_memory"), [("Zoe", None), ("Zoë", "1")])
def test_cupy_compiles_in_memory_if_the_temporary_folder_is_not_in_ascii(card, monkeypatch, user, in_memory):
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr("tempfile.tempdir", rf"C:\Users\{user}\AppData\Local\Temp")
    Card()
    assert os.environ.get("CUPY_CACHE_IN_MEMORY") == in_memory
