"""Small networks whose answers are known."""

import numpy as np
import onnx
from onnx import helper, numpy_helper

from stylecam.methods.network.labels import Labels
from stylecam.methods.network.planes import CHANNELS, PLANES, TILE
from stylecam.offline.learning.export import exported
from tests.pictures import terrain

RESIDUALS = [f"{block}{half}" for block in ("down2_0", "down3_0", "down3_1", "up2_0", "up1_0") for half in "ab"]
LAYERS = ["down0", "down1", "down2", "down3", "narrow2", "narrow1", "narrow0", "mix", "paint", *RESIDUALS]
TILES = np.vstack([terrain(TILE, TILE, seed) for seed in range(4)])


def learned(path, showing="picture", gain=4.0, backdrop=None):
    """A file as `stylecam learn` writes one. It paints three of its planes; with a negative `gain`, their negative."""
    widths = {"down0": (3, CHANNELS), "paint": (12, 3)}
    weights = {name: np.zeros((*widths.get(name, (3, 3)), 3, 3), np.float32) for name in LAYERS}
    biases = {name: np.zeros(len(weight), np.float32) for name, weight in weights.items()}
    for colour in range(3):
        weights["down0"][colour, 3 * PLANES.index(showing) + colour, 1:, 1:] = 0.25
        weights["mix"][colour, colour, 1, 1] = 1
        weights["paint"][4 * colour : 4 * colour + 4, colour, 1, 1] = gain
    biases["down0"] += 1
    biases["paint"] -= gain
    named = {f"{name}.{kind}": each[name] for kind, each in (("weight", weights), ("bias", biases)) for name in each}
    path.write_bytes(exported(named, Labels(256, TILES, backdrop)))
    return path


def graph(nodes, shape=(1, 3, "h", "w"), kind=onnx.TensorProto.FLOAT, **constants):
    """From "x" to "y"."""
    given, made = helper.make_tensor_value_info("x", kind, shape), helper.make_tensor_value_info("y", kind, None)
    tensors = [numpy_helper.from_array(np.asarray(values), name) for name, values in constants.items()]
    whole = helper.make_graph(nodes, "test", [given], [made], tensors)
    return helper.make_model(whole, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)


def negative(low=0, high=1, shape=(1, 3, "h", "w"), dtype=np.float32, *, rigid=False):
    """Somebody else's. If it is `rigid`, it cannot work at any size but its own."""
    nodes = [helper.make_node("Sub", ["ends", "x"], ["y"])]
    ends = np.full(shape if rigid else (), low + high, dtype)
    return graph(nodes, shape, helper.np_dtype_to_tensor_dtype(np.dtype(dtype)), ends=ends)


def saved(model, path):
    path.write_bytes(model.SerializeToString())
    return path
