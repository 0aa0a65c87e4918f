"""Every kernel, over sizes and parameters, where any access outside an array fails. `test_bounds` runs this file.

The methods drive the kernels here, so the arguments are the ones that a user's call can produce.
EXAMPLES=20 in the environment tries twenty times as many.
"""

import os
import pkgutil
from contextlib import suppress
from importlib import import_module

import cv2
import numba
import numpy as np
import pytest
from hypothesis import Phase, Verbosity, example, given, settings
from hypothesis import strategies as st

from stylecam import Style, StylecamError, kernels
from stylecam.engine.keyframe_layer import KeyframeLayers
from stylecam.engine.renderer import Renderer
from stylecam.engine.scheduler import Scheduler
from stylecam.engine.settings import REGIONS, STROKE_SIZES, Settings
from stylecam.kernels.cpu import last_pass, launch, retouch
from stylecam.kernels.cpu.patches.labels import propagate_beliefs
from stylecam.kernels.cpu.vectors.lanes import Lanes
from stylecam.kernels.cpu.vectors.stacks import new_stack
from stylecam.kernels.cuda.launches.patches import _number_waves
from stylecam.kernels.device import FAMILIES
from stylecam.kernels.parity import patches as parity
from stylecam.methods.patches.settings import SIDES
from stylecam.methods.strokes.layers import StrokeLayers
from stylecam.methods.strokes.sizes import LIVE, OFFLINE, UNDER_KEYFRAMES
from stylecam.methods.synthesis import Guide, SynthesisSettings, synthesize
from stylecam.offline.video import field
from stylecam.perception.stream import Perception
from tests.kernels import test_last_pass
from tests.kernels.guards import fenced, trapping
from tests.kernels.running import noise
from tests.methods.patches.running import PATCH_METHODS, covered
from tests.pictures import portrait, shifted, terrain

Lanes.address = trapping(Lanes.address)
SEEDS = st.integers(0, 2**32 - 1)
called = set()


def examples(count):
    """Each is printed before it runs, so that the last one printed is the one that crashed."""
    count *= int(os.environ.get("EXAMPLES", 1))
    phases = Phase.explicit, Phase.generate
    return settings(max_examples=count, derandomize=True, deadline=None, phases=phases, verbosity=Verbosity.verbose)


def sizes(least, most):
    return st.tuples(st.integers(least, most), st.integers(least, most))


@pytest.fixture(scope="module", autouse=True)
def _fences():
    """Every call is made twice, with its arrays at the start of their pages and then at the end."""
    assert numba.config.BOUNDSCHECK

    def call(kernel, *arguments, work=0):
        called.add(kernel)
        kernel.load()(0, 1, *fenced(arguments, at_end=False)[0])
        moved, blocks = fenced(arguments, at_end=True)
        for first in range(3 if work else 1):
            kernel.load()(first, 3 if work else 1, *moved)
        for block, copy in blocks:
            if not np.array_equal(block, copy):
                block[:] = copy

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(launch.Kernel, "__call__", call)
        yield


def alone(array, family):
    """A copy with nothing behind it, but for the spare elements that the stacks of synthesis are promised."""
    copy = new_stack(array.shape, array.dtype.type) if family == "synthesis" else np.empty(array.shape, array.dtype)
    copy[...] = array
    return copy


@pytest.mark.parametrize("family", FAMILIES)
@examples(12)
@given(seed=SEEDS, size=sizes(16, 90))
def test_made_up_arguments(family, seed, size):
    for trial in import_module(f"stylecam.kernels.parity.{family}").trials(np.random.default_rng(seed), size):
        if not isinstance(trial.operation, str):
            trial.operation(
                *(alone(each, family) if isinstance(each, np.ndarray) else each for each in trial.arguments)
            )


@examples(5)
@example(size=(1, 1), person=False, stroke_size=4, region="all", move=(0, 0), seed=0)
@example(size=(231, 257), person=True, stroke_size=0.25, region="all", move=(9, -7), seed=0)
@given(
    size=sizes(1, 300),
    person=st.booleans(),
    stroke_size=st.floats(*STROKE_SIZES),
    region=st.sampled_from(REGIONS),
    move=st.tuples(st.floats(-30, 30), st.floats(-30, 30)),
    seed=SEEDS,
)
def test_carried_keyframes(tanguy, size, person, stroke_size, region, move, seed):
    picture = cv2.resize(portrait(), size) if person else terrain(*size, seed)
    look, under = Settings(stroke_size=stroke_size, region=region, seed=seed), StrokeLayers(tanguy, UNDER_KEYFRAMES)
    layers = KeyframeLayers(lambda scene, first: 255 - scene.working, under, Scheduler())
    perception, renderer = Perception(), Renderer(tanguy, look, layers)
    for step in range(3):
        assert renderer.paint(perception.see(shifted(picture, *np.multiply(step, move)))).shape == picture.shape


@examples(6)
@example(size=(1, 1), person=False, stroke_size=4, background="room", live=False, move=(0, 0), seed=0)
@example(size=(231, 257), person=True, stroke_size=0.25, background="room", live=False, move=(29, -17), seed=0)
@example(size=(700, 610), person=True, stroke_size=1, background="painting", live=True, move=(-3, 20), seed=0)
@given(
    size=sizes(1, 300),
    person=st.booleans(),
    stroke_size=st.floats(*STROKE_SIZES),
    background=st.sampled_from(["room", "painting", "navy"]),
    live=st.booleans(),
    move=st.tuples(st.floats(-30, 30), st.floats(-30, 30)),
    seed=SEEDS,
)
def test_strokes(starry, size, person, stroke_size, background, live, move, seed):
    picture = cv2.resize(portrait(), size) if person else terrain(*size, seed)
    look = Settings(stroke_size=stroke_size, background=background, seed=seed)
    perception, renderer = (
        Perception(),
        Renderer(starry, look, StrokeLayers(starry, LIVE if live else OFFLINE)),
    )
    for step in range(8):  # the marks are repainted in the seventh
        assert renderer.paint(perception.see(shifted(picture, *np.multiply(step / 2, move)))).shape == picture.shape


@examples(12)
@given(seed=SEEDS, shape=sizes(1, 90), stretch=st.sampled_from([0, 10, 300]), corner=st.integers(-999, 999))
def test_the_last_pass(seed, shape, stretch, corner):
    arguments = test_last_pass.given(np.random.default_rng(seed), noise, shape, stretch, corner)
    arguments["out"] = np.zeros((*shape, 3), np.uint8)
    values = [each.copy() if isinstance(each, np.ndarray) else each for each in arguments.values()]
    last_pass.compose(*values)
    assert np.array_equal(values[-1], test_last_pass.compose(**arguments))


@st.composite
def patch_settings(draw, method):
    own = {"neighborhood": st.sampled_from([3, 5, 7, 9]), "random_chance": st.floats(0, 1), "passes": st.integers(1, 2)}
    if method != "texture":
        low, high = sorted(draw(st.tuples(*[st.sampled_from(SIDES)] * 2)))
        own = {"min_patch": st.just(low), "max_patch": st.just(high), "candidates": st.integers(1, 16)}
        own |= {"cut_width": st.sampled_from(range(0, 33, 2))} if method == "quilt" else {"overlap": st.floats(0, 0.5)}
    return draw(st.fixed_dictionaries(own))


@pytest.fixture(scope="module")
def scene():
    return Perception().see(portrait())


@pytest.fixture(scope="module")
def paintings():
    return [Style(terrain(*size)) for size in ((64, 64), (400, 70))]


@pytest.mark.parametrize("method", PATCH_METHODS)
@examples(6)
@given(data=st.data(), size=sizes(16, 140), which=st.integers(0, 1), stroke_size=st.floats(*STROKE_SIZES), seed=SEEDS)
def test_the_patch_methods(scene, paintings, method, data, size, which, stroke_size, seed):
    look, own = Settings(stroke_size=stroke_size, seed=seed), data.draw(patch_settings(method))
    assert covered(scene, paintings[which], method, size, look, **own).shape == (*size[::-1], 3)


@examples(30)
@given(
    source=sizes(1, 60),
    target=sizes(1, 60),
    depths=st.tuples(st.integers(1, 4), st.integers(1, 9)),
    seed=SEEDS,
    patch=st.sampled_from([3, 5, 7, 13]),
    evenness=st.sampled_from(["uniformity", "budget"]),
    masked=st.booleans(),
)
def test_guided_synthesis(source, target, depths, seed, patch, evenness, masked):
    random = np.random.default_rng(seed)
    source, target = (tuple(side + patch - 1 for side in each) for each in (source, target))
    paint, *guide = (
        random.integers(256, size=(*shape, depth), dtype=np.uint8)
        for shape, depth in ((source, depths[0]), (source, depths[1]), (target, depths[1]))
    )
    masks = {"source_mask": random.random(source) > 0.003, "target_mask": random.random(target) > 0.5}
    masks |= {"start": random.uniform(-99, 199, (*target, 2))}
    own = SynthesisSettings(patch_size=patch, evenness=evenness, iterations=2, extra_pass=masked, seed=seed)
    with suppress(StylecamError):  # a mask may leave no patch
        result = synthesize(
            paint, [Guide(*guide, 1, random.random(target) if masked else None)], own, **masks if masked else {}
        )
        assert result.image.shape[:2] == target


@examples(30)
@given(size=sizes(2, 40), zoom=st.integers(1, 3), reach=st.sampled_from([0.5, 30, 1e5]), seed=SEEDS)
def test_a_videos_fields(size, zoom, reach, seed):
    offsets, flow = np.random.default_rng(seed).uniform(-reach, reach, (2, *size, 2)).astype(np.float32)
    offsets = field.carried(offsets.copy(), flow.copy())
    picture = field.rimmed(np.full((zoom * size[0], zoom * size[1], 4), 77, np.uint8))
    paint = field.looked_up(picture, *field.enlarged(offsets, size[::-1]))
    luma, share = (np.full(size, level, np.uint8) for level in (9, 200))
    retouch.draw_in(luma, luma.copy(), offsets, np.ones((zoom, 5, 4), np.float32), share, paint)
    retouch.linger(paint.copy(), flow[::zoom, ::zoom].copy(), share, paint)
    assert (paint == 77).all()


@examples(12)
@given(seed=SEEDS, size=sizes(16, 90))
def test_the_gpus_schedule_of_messages(seed, size):
    for trial in parity.trials(np.random.default_rng(seed), size):
        if trial.operation is propagate_beliefs:
            data, pairs, _, ends, starts, *_ = trial.arguments
            _number_waves(pairs, ends, starts, np.zeros(len(data), np.int64))


def test_every_kernel_has_been_run():
    for module in pkgutil.walk_packages(kernels.__path__, f"{kernels.__name__}."):
        import_module(module.name)
    assert [each.function.__qualname__ for each in launch._kernels if each not in called] == []
