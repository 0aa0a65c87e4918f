"""Set stylecam up in this folder and run it. Needs only Python and pip, and changes nothing outside the folder
but the download caches.

    python start.py [ARGUMENTS]            run `stylecam ARGUMENTS`
    python start.py --test [ARGUMENTS]     run `pytest ARGUMENTS`
    python start.py --bench [ARGUMENTS]    run `tools/benchmarks/speed.py ARGUMENTS`

Before any of them, --cuda12 or --cuda13 installs what an NVIDIA card needs, and --cpu removes it. The choice lasts.

The installing is left to uv, which can drop the packages that MediaPipe declares and never uses, and which
fetches a suitable Python if this one is too old or too new.
"""

from __future__ import annotations

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

UV = "uv==0.13.15"
ROOT = Path(__file__).resolve().parent
UV_HOME, ENVIRONMENT = ROOT / ".venv-uv", ROOT / ".venv"
WINDOWS = os.name == "nt"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if WINDOWS else "bin/python")
PACKAGES = "Lib/site-packages" if WINDOWS else "lib/*/site-packages"
PIP = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check")
BUILDS = ("--cpu", "--cuda12", "--cuda13")


def install(command: list[object], what: str) -> None:
    environment = {**os.environ, "PIP_ROOT_USER_ACTION": "ignore", "UV_PROJECT_ENVIRONMENT": str(ENVIRONMENT)}
    environment.pop("VIRTUAL_ENV", None)
    if subprocess.run(list(map(str, command)), env=environment, stdout=sys.stderr).returncode:
        sys.exit(f"stylecam: could not install {what}; the lines above say why")


def installed_build() -> str:
    return next((each for each in BUILDS if any(ENVIRONMENT.glob(f"{PACKAGES}/cupy_{each[2:]}x-*"))), BUILDS[0])


def packages_for(build: str) -> list[str]:
    """The full OpenCV needs the system's OpenGL libraries, for a window that stylecam does not use."""
    headless = ["--group", "headless", "--no-install-package", "opencv-contrib-python"]
    return headless if build == "--cpu" else [*headless, "--extra", build[2:], "--no-install-package", "onnxruntime"]


def set_up(groups: list[str], build: str) -> None:
    uv = UV_HOME / "bin" / ("uv.exe" if WINDOWS else "uv")
    if not PYTHON.exists():
        print(f"stylecam: installing into {ENVIRONMENT}; this happens once", file=sys.stderr)
    if not uv.exists():
        install([*PIP, "install", "--upgrade", "--target", UV_HOME, UV], "uv with pip")
    suitable = (3, 11) <= sys.version_info < (3, 13) and not PYTHON.exists()
    python = ["--python", sys.executable] if suitable else []
    # The builds' packages overwrite one another, so a change must first remove all that is no longer asked for.
    manner = ["--quiet", "--inexact"] if build == installed_build() else []
    install([uv, "sync", *manner, "--project", ROOT, *packages_for(build), *python, *groups], "the dependencies")


def add_learning() -> None:
    """The extra `learn`, by pip. Unlike uv it heeds the user's settings, which may offer a smaller PyTorch."""
    project = (ROOT / "pyproject.toml").read_text("utf-8")
    name, version = re.findall(r'^learn = \["(\w+)==(.+)"\]', project, re.MULTILINE)[0]
    if not any(ENVIRONMENT.glob(f"{PACKAGES}/{name}-{version}[+.]*dist-info")):
        if sys.platform == "linux" and installed_build() == "--cuda12":
            sys.exit("stylecam: PyTorch would overwrite CUDA 12's libraries; learn with --cuda13, or in another clone")
        print("stylecam: installing PyTorch; this happens once", file=sys.stderr)
        install([*PIP, "--python", PYTHON, "install", "--no-compile", f"{name}=={version}"], "PyTorch")


def main(arguments: list[str]) -> None:
    build = arguments.pop(0) if arguments and arguments[0] in BUILDS else installed_build()
    if arguments[:1] == ["--test"]:
        set_up(["--group", "dev", "--group", "nvrtc"], build)
        if build != "--cuda12":  # the tests of learning then skip
            add_learning()
        os.chdir(ROOT)
        command = [str(PYTHON), "-m", "pytest", *arguments[1:]]
    elif arguments[:1] == ["--bench"]:
        set_up(["--group", "bench"], build)
        command = [str(PYTHON), str(ROOT / "tools/benchmarks/speed.py"), *arguments[1:]]
    else:
        set_up(["--extra", "virtual-camera"] if "--virtual-camera" in arguments else [], build)
        if arguments[:1] == ["learn"] and not {"-h", "--help"} & set(arguments):
            add_learning()
        command = [str(PYTHON), "-m", "stylecam", *arguments]
    if not WINDOWS:
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda number, frame: None)  # the child gets Ctrl-C too, and ends its recording
    sys.exit(subprocess.run(command).returncode)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
