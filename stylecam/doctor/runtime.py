"""The check of ONNX Runtime, whose builds all install the same files."""

from __future__ import annotations

from importlib.metadata import distributions

from stylecam.doctor.diagnosis import Diagnosis, State
from stylecam.errors import StylecamError
from stylecam.models.runtime import onnx_runtime

REINSTALL = (
    "delete .venv and run start.py as before; or run `uv tool uninstall stylecam` and install it again; "
    "or with pip, run `pip uninstall -y onnxruntime onnxruntime-gpu`, then "
    'in the clone `pip install .`, or for a GPU `pip install ".[cuda12]" ./tools/no-cpu-runtime` (or cuda13)'
)
_BUILDS = ("onnxruntime", "onnxruntime-gpu")
_PLACEHOLDER = "+empty"  # ends the version of tools/no-cpu-runtime


def installed() -> Diagnosis:
    found = {name: each.version for name in _BUILDS for each in distributions(name=name)}
    builds = [f"{name} {version}" for name, version in found.items() if not version.endswith(_PLACEHOLDER)]
    if len(builds) > 1:
        return Diagnosis(State.FAILED, "ONNX Runtime", f"{' and '.join(builds)} overwrite each other: {REINSTALL}")
    try:
        version = onnx_runtime().__version__
    except StylecamError as error:
        return Diagnosis(
            State.FAILED, "ONNX Runtime", f"does not load ({error.__cause__}), and painting needs it: {REINSTALL}"
        )
    return Diagnosis(State.OK, "ONNX Runtime", builds[0] if builds else version)
